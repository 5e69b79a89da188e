# SPDX-License-Identifier: GPL-3.0-or-later
"""The public names that belong to one scheme, each an alias of something in its folder."""

import sys
from types import ModuleType

from ._native import (
    Nesting,
    combiner,
    hierarchical_demapper,
    hierarchical_soft_demapper,
    interference_canceller,
    nested_demapper,
    nested_mapper,
    qam_demapper,
    relay_encoder,
    source_alphabet,
    superposition_mapper,
)
from .schemes.analog import estimation as analog
from .schemes.analog.terminal import analog_terminal
from .schemes.butterfly import linear, theory
from .schemes.butterfly.terminal import decoding_terminal
from .schemes.codebook import design as codebook
from .schemes.codebook.terminal import codebook_terminal
from .schemes.denoising import maps
from .schemes.denoising.books import map_book
from .schemes.direct.nodes import link_receiver, link_sender
from .schemes.lattice import theory as lattice
from .schemes.marc import model as marc
from .schemes.marc.code import RootLdpcCode
from .schemes.multi_way import model as multi_way
from .schemes.multicast import model as multicast
from .schemes.nc_arq import model as nc_arq
from .schemes.nc_arq.air import nc_arq_air
from .schemes.nc_arq.nodes import nc_arq_receiver, nc_arq_sender
from .schemes.nemo import model as nemo
from .schemes.nemo.nodes import nemo_sender, nemo_sink
from .schemes.nested import rates as nested
from .schemes.nested.terminal import nested_terminal
from .schemes.per_sink import model as per_sink
from .schemes.per_sink.code import Gf64LdpcCode

__all__ = [
    "Gf64LdpcCode",
    "Nesting",
    "RootLdpcCode",
    "analog",
    "analog_terminal",
    "codebook",
    "codebook_terminal",
    "combiner",
    "decoding_terminal",
    "hierarchical_demapper",
    "hierarchical_soft_demapper",
    "interference_canceller",
    "lattice",
    "linear",
    "link_receiver",
    "link_sender",
    "map_book",
    "maps",
    "marc",
    "multi_way",
    "multicast",
    "nc_arq",
    "nc_arq_air",
    "nc_arq_receiver",
    "nc_arq_sender",
    "nemo",
    "nemo_sender",
    "nemo_sink",
    "nested",
    "nested_demapper",
    "nested_mapper",
    "nested_terminal",
    "per_sink",
    "qam_demapper",
    "relay_encoder",
    "source_alphabet",
    "superposition_mapper",
    "theory",
]

# So that `from gnuradio.wnc.maps import design` works too, and stored pickles find their classes.
for _name in (name for name in __all__ if isinstance(globals()[name], ModuleType)):
    _home = globals()[_name].__name__
    for _module in [each for each in sys.modules if f"{each}.".startswith(f"{_home}.")]:
        sys.modules[f"{__package__}.{_name}{_module.removeprefix(_home)}"] = sys.modules[_module]
