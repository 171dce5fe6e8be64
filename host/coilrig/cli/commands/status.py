from coilrig.cli.options import DirectRigOption, JsonOption, SourceArgument


def command(
    source: SourceArgument, rig: DirectRigOption = None, as_json: JsonOption = False
) -> None:
    """Show a device's firmware, correlation, latest sample and backlog.

    \b
    Example:
      coilrig status /dev/ttyACM0
    """
    from coilrig.acquire.client import Client
    from coilrig.acquire.runfile.journal import reset_warning
    from coilrig.acquire.sources import open_source
    from coilrig.cli.output import console, print_json, warn
    from coilrig.rig.loader import load_rig
    from coilrig.views.device_status import status_document, status_table

    loaded = load_rig(rig) if rig else None
    with Client(open_source(source, loaded)) as client:
        sample, status = client.await_sample(), client.fetch_status()
    if warning := reset_warning(status, loaded):
        warn(warning)
    if sample is None:
        warn("the device has not finished a scan yet; `coilrig doctor` helps to find why")
    if as_json:
        print_json(status_document(status, sample))
    else:
        console().print(status_table(status, sample))
