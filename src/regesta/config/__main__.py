"""`python -m regesta.config` prints conf/defaults.conf."""

import shlex
import textwrap

from regesta.config.registry import groups

_HEADER = """\
# Every setting, its default and, in braces, what it accepts. A recipe's conf/recipe.conf overrides
# the default, --config FILE overrides that, and a flag overrides all.
# This file is for reading and copying from. `make defaults` writes it from src/regesta/config."""


def defaults_conf() -> str:
    lines = [_HEADER]
    for group, declared in groups().items():
        lines += ["", f"## {group}"]
        for name, item in declared.items():
            lines += [f"# {line}" for line in textwrap.wrap(item.help, 98)]
            lines[-1] += f" {{{item.kind}}}"
            lines.append(f"{name}={shlex.quote(item.default) if item.default else ''}")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(defaults_conf(), end="")
