"""Whether a path is on another computer's disk, where SQLite's WAL mode is not safe."""

import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path, PurePath, PurePosixPath, PureWindowsPath

# A virtual machine's view of its host's disk shares no memory with the host either.
_REMOTE = re.compile(
    r"nfs\d?|cifs|smb3|smbfs|afpfs|webdav|afs|ceph|lustre|gpfs|9p|drvfs|vboxsf|prl_fs"
    r"|fuse\.(sshfs|gvfsd-fuse|kio-fuse|rclone|davfs2?|glusterfs|vmhgfs-fuse)"
)
_LINUX_MOUNT = re.compile(r"^\S+ (/\S*) (\S+) ", re.M)
_MACOS_MOUNT = re.compile(r" on (/.*) \((\w+)", re.M)
_UNC = re.compile(r"\\\\(\?\\UNC\\|[^?.]|[^\\]{2})", re.I)  # and not \\?\C: or \\.\C:


def is_on_share(path: Path) -> bool:
    real = path.resolve()  # on Windows this turns a mapped drive into its server and share
    if sys.platform == "win32":
        return is_unc(path) or is_unc(real)
    with suppress(OSError, subprocess.SubprocessError):
        if sys.platform == "darwin":
            listing = subprocess.check_output(["/sbin/mount"], timeout=10)
        else:
            listing = Path("/proc/self/mounts").read_bytes()
        return is_mounted_remotely(real, listing.decode(errors="surrogateescape"))
    return False


def is_unc(path: PurePath) -> bool:
    return bool(_UNC.match(str(PureWindowsPath(path))))


def is_mounted_remotely(path: PurePath, listing: str) -> bool:
    """By the innermost mount that holds it, in Linux's table or the output of macOS's `mount`."""
    kinds = {
        PurePosixPath(re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), folder)): kind
        for folder, kind in _LINUX_MOUNT.findall(listing) or _MACOS_MOUNT.findall(listing)
    }
    kind = next((kinds[each] for each in PurePosixPath(path).parents if each in kinds), "")
    return bool(_REMOTE.fullmatch(kind))
