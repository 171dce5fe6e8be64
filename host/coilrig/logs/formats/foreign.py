"""Files that coilrig does not read: what each is, and how to get its readings out."""

import re
from pathlib import Path

from coilrig.errors import CoilrigError
from coilrig.logs.formats.decoding import is_wide

HEAD_BYTES = 4096

_MATLAB = "a MATLAB file; in MATLAB, load it and write the readings with writetable(T, 'log.csv')"
_VERNIER = "a Vernier Logger Pro or Graphical Analysis file; open it there and export it as CSV"
_GRAPHTEC = "a Graphtec binary file; convert it to CSV in Graphtec's GL software"
_HOBO = "a HOBO logger's binary file; open it in HOBOware or HOBOconnect and export it as CSV"
_PICOLOG = "a PicoLog recording; open it in PicoLog and export it as CSV"
_YOKOGAWA = (
    "a Yokogawa recorder's binary file; convert it to text or Excel in Universal Viewer or "
    "DAQSTANDARD"
)
_BY_CONTENT = {
    rb"SQLite format 3": "a database; if it is a coilrig run, `coilrig export` makes a table of it",
    rb"%PDF": "a PDF; export the readings as CSV",
    rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY": "compressed; unpack it first",
    rb"MATLAB \d\.\d MAT-file": _MATLAB,
    rb"\x89HDF": "an HDF5 file; export the readings as CSV from the program that wrote it",
    rb"\x93NUMPY|PAR1\x15": "a NumPy or Parquet file; pass its arrays to coilrig.analyze",
    rb"TDSh": "the index of a TDMS file; name the .tdms file beside it",
    rb'"TOB[123]"': "a Campbell binary file; convert it to TOA5 with LoggerNet's CardConvert",
    rb"\$Common": _GRAPHTEC,
    rb"metadata\.json\0": _PICOLOG,
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture; export the readings as CSV",
    rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<Document>": _VERNIER,
}
# For files that are not tables of text, and whose content does not say more.
_BY_SUFFIX = {
    "mat": _MATLAB,
    "cmbl gmbl qmbl xmbl ambl gambl": _VERNIER,
    "gbd": _GRAPHTEC,
    "hobo hproj dtf hsec": _HOBO,
    "picolog plw": _PICOLOG,
    "gds gev gse gsd dad dae dds dev dsd dse mxd dld": _YOKOGAWA,
    "tdm tdx": "a DIAdem file; save it there as TDMS or CSV",
    "cap spklab": "a PASCO file; export the data as CSV from Capstone or SPARKvue",
    "dxd d7d dxz": "a Dewesoft recording; export it as CSV from DewesoftX",
    "wdq wdh": "a WinDaq recording; save it as CSV from the WinDaq browser",
    "opj opju": "an Origin project; export the worksheet as CSV",
    "npz": "a NumPy file; pass its arrays to coilrig.analyze",
    "xlsb numbers": "a kind of workbook that coilrig does not read; save it as .xlsx or CSV",
    "doc docx odt": "a text document; copy its table into a workbook",
}
_MARKUP = re.compile(rb"(\xef\xbb\xbf)?\s*(<(\?xml|!doctype|html|table)|\[?\s*\{\s*\")", re.I)
_CONTROLS = bytes([*range(1, 9), *range(14, 26), *range(28, 32)])


def refuse_foreign(path: Path, head: bytes) -> None:
    """For a file that is neither a workbook nor TDMS."""
    for mark, what in _BY_CONTENT.items():
        if re.match(mark, head):
            raise CoilrigError(f"it is {what}")
    if _MARKUP.match(head):
        raise by_suffix(path, "XML, HTML or JSON, not a table; save the readings as CSV or .xlsx")
    controls = len(head) - len(head.translate(None, _CONTROLS))
    # A power cut leaves zeros in a text file too, but in one run and without other controls.
    scattered = len(re.findall(rb"\0+", head)) > 16
    if (controls > max(8, len(head) / 25) or scattered) and not is_wide(head):
        known = _YOKOGAWA if head.startswith(b"YREC") else _HOBO if head[:4] == b"HOBO" else None
        raise by_suffix(
            path, known or "a binary file; export it as CSV from the program that wrote it"
        )


def by_suffix(path: Path, otherwise: str) -> CoilrigError:
    suffix = path.suffix.lower().lstrip(".")
    what = next((what for names, what in _BY_SUFFIX.items() if suffix in names.split()), otherwise)
    return CoilrigError(f"it is {what}")
