import io
import random
import zipfile

import pytest
from scipy.io import savemat

from coilrig import CoilrigError
from tests.host.logs.examples import POINTS, VALUES, values


def written(write):
    write(buffer := io.BytesIO())
    return buffer.getvalue()


def archive(buffer):
    with zipfile.ZipFile(buffer, "w") as file:
        file.writestr("log.csv", POINTS)


NOISE = random.Random(0).randbytes(3000)


@pytest.mark.parametrize(
    ("name", "content", "cure"),
    [
        ("a.csv", written(lambda file: savemat(file, {"t": [1.0]})), "MATLAB.*writetable"),
        ("a.mat", written(lambda file: savemat(file, {"t": [1.0] * 99}, format="4")), "MATLAB"),
        ("a.cmbl", b'<?xml version="1.0"?>\n<Document><Version>1</Version>', "Logger Pro.*CSV"),
        ("a.GBD", b"$Common\r\n  HeaderSiz = 1\r\n" + NOISE, "Graphtec.*CSV"),
        ("a.hobo", NOISE, "HOBOware"),
        ("a.GEV", NOISE, "Yokogawa"),
        ("a.picolog", b"metadata.json" + bytes(500), "PicoLog"),
        ("a.dat", b'"TOB1","bench"\r\n' + NOISE, "CardConvert"),
        ("a.tdms_index", b"TDSh" + NOISE, r"name the \.tdms"),
        ("a.xls", b"<html><table><tr><td>1", "HTML"),
        ("a.zip", written(archive), "unpack"),
        ("a.bin", NOISE, "a binary file; export"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_not_read_is_named_with_its_cure(read, tmp_path, name, content, cure):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(CoilrigError, match=cure):
        read(tmp_path / name)


@pytest.mark.parametrize("name", ["a.xls", "a.mat", "a.dld"])
def test_a_table_of_text_is_read_whatever_its_name(read, tmp_path, name):
    (tmp_path / name).write_text(POINTS, "utf-8")
    assert values(read(tmp_path / name)) == VALUES
