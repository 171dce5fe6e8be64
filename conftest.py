"""Fixtures for every test."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from importlib.util import find_spec

import pytest
from hypothesis import HealthCheck, settings

# Tests run side by side on small arrays, where BLAS's own threads only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def private_config(tmp_path_factory):
    """Keep the tests' keys out of the user's own configuration folder."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COILRIG_CONFIG_DIR", str(tmp_path_factory.mktemp("config")))
        yield


@pytest.fixture
def cli(tmp_path):
    """Run `coilrig ...` as a user would, in the test's own folder."""

    def run(*arguments, ok=True, timeout=200):
        done = subprocess.run(
            [sys.executable, "-m", "coilrig", *map(str, arguments)],
            cwd=tmp_path,
            capture_output=True,
            encoding="utf-8",
            env={**os.environ, "PYTHONUTF8": "1"},
            timeout=timeout,
            check=False,
        )
        assert "Traceback" not in done.stderr, done.stderr
        assert (done.returncode == 0) == ok, done.stdout + done.stderr
        return done

    return run


@contextmanager
def _hang_up_heeded():
    """A child inherits an ignored signal, as under nohup, but not a handler that does nothing."""
    ignored = hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
    if ignored:
        signal.signal(signal.SIGHUP, lambda *_: None)
    try:
        yield
    finally:
        if ignored:
            signal.signal(signal.SIGHUP, signal.SIG_IGN)


@pytest.fixture
def spawn(tmp_path):
    """Start `coilrig ...` in the background, as from a terminal; it is ended with the test."""
    started = []

    def start(*arguments, **options):
        with _hang_up_heeded():
            process = subprocess.Popen(
                [sys.executable, "-m", "coilrig", *map(str, arguments)],
                cwd=tmp_path,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                encoding="utf-8",
                **options,
            )
        started.append(process)
        return process

    yield start
    for process in reversed(started):
        process.terminate()
        with process, suppress(subprocess.TimeoutExpired):
            try:
                process.wait(30)
            finally:
                process.kill()


@pytest.fixture
def real_micropython():
    if not find_spec("micropython_unix"):
        pytest.skip("the MicroPython interpreter has no wheel for this platform")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI every real part must be there, so a skip is a failure."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"skipped in CI: {report.longrepr[-1]}"
    return report
