#!/usr/bin/env python3
"""Writes the C file that holds kernels/, templates/ and lua/: embed.py OUTPUT ROOT FILE..."""

import sys
from pathlib import Path


def array(name: str, content: bytes) -> str:
    content += b"\0"
    rows = (",".join(map(str, content[i : i + 40])) for i in range(0, len(content), 40))
    return f"static const unsigned char {name}[] = {{\n" + ",\n".join(rows) + "};\n"


def main(output: str, root: str, *files: str) -> None:
    parts = ['#include "base/source_files.h"\n\n']
    parts += [array(f"file{i}", Path(file).read_bytes()) for i, file in enumerate(files)]
    parts.append("\nconst wr_embedded_file wr_embedded_files[] = {\n")
    for i, file in enumerate(files):
        name = Path(file).resolve().relative_to(Path(root).resolve()).as_posix()
        parts.append(f'    {{"{name}", (const char *)file{i}}},\n')
    parts.append("    {NULL, NULL}};\n")
    Path(output).write_text("".join(parts), encoding="ascii")


if __name__ == "__main__":
    main(*sys.argv[1:])
