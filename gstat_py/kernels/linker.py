"""Puts a kernel's object code into executable memory.

On x86-64, numba's output is ELF on Windows too, and all that a linker must do to it is to fill in
a few absolute addresses. Doing that here spares a short job the loading of LLVM, a tenth of its
time. Whatever is not that simple is left to LLVM.
"""

from __future__ import annotations

import ctypes
import mmap
import struct
import sys
from collections import namedtuple
from functools import cache
from typing import Any

# The records and constants of ELF, by the names of the System V ABI
_Section = namedtuple("_Section", "name type flags address offset size link info align entry_size")
_Symbol = namedtuple("_Symbol", "name info other section value size")
_HEADER = struct.Struct("<6s12xH20xQ12xH")  # identity, machine, and where and how many sections
_SECTION = struct.Struct("<IIQQQQIIQQ")
_SYMBOL = struct.Struct("<IBBHQQ")
_RELOCATION = struct.Struct("<QIIq")  # offset, type, symbol, addend
_ELF_64_LITTLE_ENDIAN = b"\x7fELF\x02\x01"
_EM_X86_64 = 62
_SHT_PROGBITS, _SHT_SYMTAB, _SHT_RELA, _SHT_X86_64_UNWIND = 1, 2, 4, 0x70000001
_SHF_WRITE, _SHF_ALLOC = 1, 2
_SHN_UNDEF = 0
_R_X86_64_64 = 1

_MEM_COMMIT_AND_RESERVE, _PAGE_READWRITE, _PAGE_EXECUTE_READ = 0x3000, 0x04, 0x20  # of Windows


class _UnsupportedError(Exception):
    """The code, or the system, needs more than this module does."""


def link(symbol: str, code: bytes) -> int | None:
    """The address of a function in object code, which stays for good; `None` if it cannot run."""
    try:
        return _link_directly(symbol, code)
    except _UnsupportedError:
        return _link_by_llvm(symbol, code) if sys.platform == "linux" else None


def _link_directly(symbol: str, code: bytes) -> int:
    identity, machine, table, count = _HEADER.unpack_from(code)
    if (identity, machine) != (_ELF_64_LITTLE_ENDIAN, _EM_X86_64):
        raise _UnsupportedError
    headers = code[table : table + count * _SECTION.size]
    sections = [_Section(*fields) for fields in _SECTION.iter_unpack(headers)]
    contents = [code[section.offset : section.offset + section.size] for section in sections]
    image, starts = _lay_out(sections, contents)
    base = _allocate(len(image))

    table = [section.type for section in sections].index(_SHT_SYMTAB)
    symbols = [_Symbol(*fields) for fields in _SYMBOL.iter_unpack(contents[table])]
    strings = contents[sections[table].link]
    names = [strings[entry.name : strings.index(0, entry.name)].decode() for entry in symbols]

    def address(number: int) -> int:
        entry = symbols[number]
        if entry.section == _SHN_UNDEF:
            return _library_function(names[number])
        if entry.section not in starts:
            raise _UnsupportedError
        return base + starts[entry.section] + entry.value

    for section, content in zip(sections, contents, strict=True):
        if section.type == _SHT_RELA and section.info in starts:
            for offset, kind, number, addend in _RELOCATION.iter_unpack(content):
                if kind != _R_X86_64_64:
                    raise _UnsupportedError
                place = starts[section.info] + offset
                struct.pack_into("<Q", image, place, address(number) + addend)
    ctypes.memmove(base, bytes(image), len(image))
    _make_executable(base, len(image))
    return address(names.index(symbol))


def _lay_out(sections: list[_Section], contents: list[bytes]) -> tuple[bytearray, dict[int, int]]:
    """The code and its constants in one block, and where each section starts in it."""
    image = bytearray()
    starts = {}
    for number, section in enumerate(sections):
        if not section.flags & _SHF_ALLOC or section.type == _SHT_X86_64_UNWIND:
            continue  # no exception passes through a kernel, so nothing unwinds it
        if section.type != _SHT_PROGBITS or section.flags & _SHF_WRITE:
            raise _UnsupportedError
        image += bytes(-len(image) % max(section.align, 1))
        starts[number] = len(image)
        image += contents[number]
    return image, starts


@cache
def _libraries() -> list[Any]:
    """The system's library first, and then any others with C's functions."""
    if sys.platform == "win32":
        return [ctypes.CDLL(name) for name in ("kernel32", "ucrtbase", "ntdll")]
    return [ctypes.CDLL(None)]


def _library_function(name: str) -> int:
    for library in _libraries():
        try:
            return ctypes.cast(library[name], ctypes.c_void_p).value or 0
        except AttributeError:
            continue
    raise _UnsupportedError


def _call(name: str, *words: int) -> int:
    """Call a function of the system whose arguments and result all fit in a register."""
    prototype = ctypes.CFUNCTYPE(ctypes.c_ssize_t, *[ctypes.c_ssize_t] * len(words))
    return prototype(_library_function(name))(*words)


def _allocate(size: int) -> int:
    if sys.platform == "win32":
        base = _call("VirtualAlloc", 0, size, _MEM_COMMIT_AND_RESERVE, _PAGE_READWRITE)
    else:
        access = mmap.PROT_READ | mmap.PROT_WRITE
        base = _call("mmap", 0, size, access, mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS, -1, 0)
    if base <= 0:
        raise MemoryError
    return base


def _make_executable(base: int, size: int) -> None:
    if sys.platform == "win32":
        before = ctypes.c_uint32()
        status = _call("VirtualProtect", base, size, _PAGE_EXECUTE_READ, ctypes.addressof(before))
        allowed = ctypes.c_int(status).value != 0
    else:
        status = _call("mprotect", base, size, mmap.PROT_READ | mmap.PROT_EXEC)
        allowed = ctypes.c_int(status).value == 0
    if not allowed:
        raise _UnsupportedError


def _link_by_llvm(symbol: str, code: bytes) -> int:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    address = engine.get_function_address(symbol)
    engine.detach()  # a thread may still be in the code when Python ends
    return address
