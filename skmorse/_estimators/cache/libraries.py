"""Telling installed libraries from the user's own code, and one release of them from the next."""

import hashlib
import re
import sys
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from skmorse._support.machine_code import SOURCE_HASH

_REDUCTIONS_RUN_ON = ("gudhi", "scikit-learn")


@cache
def library_version(module_name: str) -> str | None:
    """Return what identifies the installed library that has a module, with all that it requires.

    None is for the user's own code, and for code that no installer has left a record of.
    """
    name = module_name.partition(".")[0]
    if name == "skmorse":
        return f"{SOURCE_HASH} {_releases(_REDUCTIONS_RUN_ON)}"
    path = getattr(sys.modules.get(module_name), "__file__", None)
    file = Path(path or ".")
    # A script of the user's may be called statistics.py.
    if name in sys.stdlib_module_names and (not path or file.is_relative_to(sys.base_prefix)):
        return sys.version
    is_installed = "site-packages" in file.parts or "dist-packages" in file.parts
    if name == "__main__" or not is_installed:
        return None
    version = getattr(sys.modules.get(name), "__version__", None)
    distributions = tuple(_distributions().get(name, ()))
    if not distributions and version is None:
        return None
    return f"{version} {_releases(distributions)}"


_distributions = cache(metadata.packages_distributions)


@cache
def _releases(names: tuple[str, ...]) -> list[tuple[str, str, str]]:
    """Return the name, version and files of some distributions, and of those that they require."""
    found = {}
    waiting = list(names)
    while waiting:
        with suppress(metadata.PackageNotFoundError):  # required on other platforms only
            distribution = metadata.distribution(waiting.pop())
            name = distribution.name
            if name not in found:
                found[name] = (name, distribution.version, _hash_of_files(distribution))
                waiting += _required_by(distribution)
    return sorted(found.values())


def _required_by(distribution: metadata.Distribution) -> list[str]:
    """Return the names of its requirements, less those of its extras."""
    requirements = [text for text in distribution.requires or () if "extra ==" not in text]
    return [re.split(r"[^\w.-]", text)[0] for text in requirements]  # "numpy" of "numpy>=2"


def _hash_of_files(distribution: metadata.Distribution) -> str:
    """Tell apart builds of one version, as from a repository, by the hashes of their modules."""
    # A record is "path,hash,size". A path that starts with a dot is that of a script elsewhere.
    records = (distribution.read_text("RECORD") or "").splitlines()
    modules = sorted(record for record in records if re.match(r"[^.].*\.(py|so|pyd),", record))
    return hashlib.sha256("\n".join(modules).encode()).hexdigest()
