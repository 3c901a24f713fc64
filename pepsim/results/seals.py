"""Checksums for what NetCDF's own leave out.

Those cover the chunks of arrays, but not scalars, texts or the index that finds a chunk: with a damaged index
the library returns missing values, or hangs. So a written file gets a seal after its last byte, where other
readers do not look. It lists blocks of the file with their CRC-32: all at the start, which is the whole of
most files, and beyond that those with a part of an index. A program that edits the file drops the seal.
"""

import os
import struct
import zlib
from pathlib import Path
from typing import BinaryIO

WHOLE_BYTES = 256_000_000

_BLOCK = 65_536
_NODE, _NODE_BYTES = b"TREE", 8192  # how a node of HDF5's index begins, and its greatest length here
_ENTRY = struct.Struct("<QI")  # a block's position and checksum
_HEAD = struct.Struct("<12sI")  # the mark, and the number of entries
_MARK = b"pepsim seal\0"


def seal(path: Path) -> None:
    entries, before = [], b""
    with path.open("r+b") as file:
        while block := file.read(_BLOCK):
            start = file.tell() - len(block)
            if start < WHOLE_BYTES or _NODE in before[-_NODE_BYTES:] + block:
                entries.append(_ENTRY.pack(start, zlib.crc32(block)))
            before = block
        file.write(_HEAD.pack(_MARK, len(entries)) + b"".join(entries))


def is_broken(file: BinaryIO) -> bool:
    """Whether the file has a seal that its bytes contradict."""
    length = _stated_length(file)
    if length >= file.seek(0, os.SEEK_END):
        return False
    file.seek(length)
    if len(head := file.read(_HEAD.size)) < _HEAD.size or not head.startswith(_MARK):
        return _MARK.startswith(head[: len(_MARK)])
    size = _HEAD.unpack(head)[1] * _ENTRY.size
    if len(entries := file.read(min(size, length))) < size:
        return True
    for start, checksum in _ENTRY.iter_unpack(entries):
        file.seek(min(start, length))
        if start >= length or zlib.crc32(file.read(min(_BLOCK, length - start))) != checksum:
            return True
    return False


def _stated_length(file: BinaryIO) -> int:
    """The end-of-file address in HDF5's superblock, whose place depends on the superblock's version."""
    file.seek(0)
    superblock = file.read(64)
    place = {b"\0": 40, b"\1": 44}.get(superblock[8:9], 28)
    return int.from_bytes(superblock[place : place + 8], "little")
