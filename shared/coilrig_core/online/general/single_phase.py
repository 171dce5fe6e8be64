"""Neither stream changes phase. Either may be the hot one."""

from math import atanh, sqrt, tanh

from coilrig_core import flags
from coilrig_core.online.general.base import General
from coilrig_core.online.general.sheets import Sheet
from coilrig_core.online.general.streams import Stream
from coilrig_core.online.zones import LMTD, Undefined, lmtd, need

TYPE_CHECKING = False
if TYPE_CHECKING:
    from coilrig_core.bundle import Bundle
    from coilrig_core.online.zones import Values


class Service(General):
    def __init__(self, bundle: "Bundle") -> None:
        super().__init__(bundle)
        self.streams["tube"] = self._tube = Stream(bundle, "tube")
        self.streams["annulus"] = self._annulus = Stream(bundle, "annulus")
        self._shells = bundle.meta["exchanger"]["shells"]
        self._factors = Sheet(bundle, "factor", "value") if "factor" in bundle.axes else None

    def balance(self, values: "Values") -> None:
        tube, annulus = self._tube, self._annulus
        sign = 1 if need(values, "t_tube_in") > need(values, "t_annulus_in") else -1
        tube.sign, annulus.sign = -sign, sign
        duty = self.duty(values, tube.heat, annulus.heat)
        first, second = self.beside_tube()
        mean_difference = lmtd(sign * (tube.t_in - first), sign * (tube.t_out - second))
        self.online[LMTD], factor = mean_difference, 1.0
        if self._shells or self._factors:
            changes = sign * (tube.t_in - tube.t_out), sign * (annulus.t_out - annulus.t_in)
            ntu, ratio = max(changes) / mean_difference, max(min(changes), 0.0) / max(changes)
            if self._factors:
                factor = self._factors.at(ntu, min(ratio, 0.99999))[0]
            else:
                factor = one_shell(ntu / self._shells, ratio)
        self.close(duty / (factor * mean_difference), mean_difference)


def one_shell(ntu: float, ratio: float) -> float:
    """F of one shell pass, from the NTU that counterflow would need and the capacity ratio.

    tanh(s ntu / 2F) / s = tanh(g ntu / 2) / g,  s = sqrt(1 + ratio^2),  g = 1 - ratio

    Unlike the usual form, this keeps its digits where the ratio nears 1.
    """
    root, gap = sqrt(1 + ratio * ratio), max(1 - ratio, 1e-3)
    reach = root * tanh(gap * ntu / 2) / gap
    if reach >= 1:
        raise Undefined(flags.TEMPERATURE_CROSS)
    return root * ntu / (2 * atanh(reach))
