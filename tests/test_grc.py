# SPDX-License-Identifier: GPL-3.0-or-later
"""The Companion blocks, loaded by Companion's own code."""

import ast
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml
from gnuradio import gr, wnc
from gnuradio.grc.core.platform import Platform
from gnuradio.wnc import _native
from gnuradio.wnc.experiments.scenario import run_options
from gnuradio.wnc.nodes.settings import schemes_of
from gnuradio.wnc.options import Number, OneOf
from gnuradio.wnc.schemes.catalogue import built_in
from gnuradio.wnc.schemes.denoising.books import REFERENCES

ROOT = Path(__file__).parent.parent
FILES = sorted((ROOT / "grc").glob("*.block.yml"))
KEYS = [path.name.split(".")[0] for path in FILES]
VARIABLES = ("wnc_map_book", "wnc_scheme_file")
#: These need a testbed, so test_flowgraphs builds them.
TESTBED = [key for key in KEYS if key.endswith(("_station", "_testbed_file"))]


@pytest.fixture(scope="module")
def platform():
    loaded = Platform(version=gr.version(), prefs=gr.prefs())
    loaded.build_library()
    return loaded


def placed(platform, key, **values):
    graph = platform.make_flow_graph()
    variable = graph.new_block("variable")
    variable.params["id"].set_value("samp_rate")
    variable.params["value"].set_value("1e6")
    graph.new_block("wnc_map_book").params["id"].set_value("book")
    block = graph.new_block(key)
    for name, value in {"id": "block", **values}.items():
        block.params[name].set_value(str(value))
    graph.rewrite()
    graph.validate()
    return block


def errors(block):
    return [text for _, text in block.iter_error_messages() if "not connected" not in text]


def test_every_block_is_in_companion():
    blocks = {
        f"wnc_{name}"
        for name in wnc.__all__
        if name.islower() and isinstance(getattr(wnc, name), type)
    }
    assert blocks | {"wnc_testbed_file", *VARIABLES} == set(KEYS)


@pytest.mark.parametrize("key", sorted(set(KEYS) - {*TESTBED, *VARIABLES}))
def test_the_generated_code_builds_the_block_with_the_ports_drawn(platform, key):
    block = placed(platform, key)
    assert errors(block) == []
    scope = {"wnc": wnc, "samp_rate": 1e6, "book": wnc.map_book()}
    made = eval(block.templates.render("make"), scope)
    for callback in block.get_callbacks():
        eval(callback, scope | {"self": SimpleNamespace(block=made)})

    graph = gr.top_block()
    for ports, signature in (
        (block.sinks, made.input_signature()),
        (block.sources, made.output_signature()),
    ):
        streams = [port for port in ports if port.domain == "stream" and not port.hidden]
        assert len(streams) >= signature.min_streams()
        sizes = [port.item_size for port in streams]
        assert sizes == [signature.sizeof_stream_item(n) for n in range(len(streams))]
    peer = wnc.feedback_channel()
    for port in block.sinks:
        if port.domain == "message":
            graph.msg_connect(peer, "out", made, port.key)
    for port in block.sources:
        if port.domain == "message":
            graph.msg_connect(made, port.key, peer, "in")


@pytest.mark.parametrize("key", KEYS)
def test_help_covers_every_parameter(key):
    described = yaml.safe_load((ROOT / "grc" / f"{key}.block.yml").read_text())
    for parameter in described.get("parameters", []):
        assert f"{parameter['label']}: " in described["documentation"]


@pytest.mark.parametrize(
    ("key", "values"),
    [
        ("wnc_source_pair", {"nb": 5, "ns": 2}),
        ("wnc_source", {"symbols": 300}),
        ("wnc_superposition_mapper", {"nb": 0, "ns": 0}),
        ("wnc_hierarchical_soft_demapper", {"noise_variance": 0}),
        ("wnc_source", {"rate_b": 0.5}),
        ("wnc_turbo_decoder", {"rate": 0.99}),
        ("wnc_relay", {"balance_db": -1}),
        ("wnc_air_link", {"cfo_hz": 6e5}),
        ("wnc_butterfly_air", {"feedback_loss": 1.5}),
    ],
)
def test_asserts_catch_bad_values(platform, key, values):
    assert any("Assertion" in text for text in errors(placed(platform, key, **values)))


OPTIONS = run_options(modem=True)
#: A block's parameter that has an option's name, but another meaning.
NOT_THE_OPTION = {
    *((key, "rounds") for key in KEYS),  # 0 is for ever.
    *((key, "samp_rate") for key in KEYS),  # A block takes any rate.
    *(("wnc_air_link", name) for name in ("taps", "phase_deg", "clock_ppm")),
    ("wnc_map_book", "maps"),
    *((key, "nb") for key in KEYS if "lattice" in key),  # A list of QAMs.
    ("wnc_feedback_channel", "clock_ppm"),
    *((key, name) for key in KEYS for name in ("dc", "clip")),  # The blocks' have no upper limit.
    # These need more than one.
    *(
        (f"wnc_{name}", "symbols")
        for name in ("mode_controller", "codebook_terminal", "nemo_sender")
    ),
    ("wnc_multiple_access_air", "cut_link"),  # A variable may choose it.
    ("wnc_mode_controller", "network"),  # A link does not adapt.
}
SCHEMES_OF = {
    **dict.fromkeys(
        ("wnc_source", "wnc_source_pair"), frozenset([*schemes_of("butterfly"), "marc"])
    ),
    # It takes the core's names.
    "wnc_source_encoder": {name for name in schemes_of("butterfly") if built_in()[name]._in_core},
    "wnc_decoding_terminal": {*schemes_of("butterfly")} & {*schemes_of("two-way")},
    "wnc_mode_controller": {name for name, each in built_in().items() if "adapt" in each.options},
    "wnc_terminal": {"two-way", *REFERENCES},
}
DECLARED = [
    pytest.param(key, parameter, id=f"{key} {parameter['id']}")
    for key, path in zip(KEYS, FILES, strict=True)
    for parameter in yaml.safe_load(path.read_text()).get("parameters", [])
    if parameter["id"] in OPTIONS and (key, parameter["id"]) not in NOT_THE_OPTION
]


@pytest.mark.parametrize(("key", "parameter"), DECLARED)
def test_lists_and_asserts_are_those_of_the_options(platform, key, parameter):
    name = parameter["id"]
    allowed = OPTIONS[name]._parser
    if name == "scheme":
        listed = {ast.literal_eval(each) for each in parameter.get("options", ())}
        assert listed == SCHEMES_OF.get(key, set())
    elif name == "reliable":
        # A block cannot know whether its packets are a file's, so it has no "auto".
        assert parameter["dtype"] == "bool"
    elif isinstance(allowed, OneOf):
        assert {ast.literal_eval(each) for each in parameter["options"]} - {""} == {
            *allowed.choices
        }
    elif isinstance(allowed, Number) and allowed.high < 1e5:
        step = 1 if allowed.whole else 0.001
        if name == "nb":
            # Only a lattice has more, and the next test has those.
            allowed = Number(0, 6, whole=True)
        for value in (allowed.low - step, allowed.high + step):
            assert errors(placed(platform, key, **{name: value})), value
        # Some ends need another mode too, and the other asserts test that.
        partner = {"nb": {"ns": 1}, "ns": {"nb": 2}}.get(name, {})
        for value in (allowed.low, allowed.high):
            assert errors(placed(platform, key, **{name: value}, **partner)) == [], value


@pytest.mark.parametrize("key", ["wnc_source", "wnc_source_pair", "wnc_decoding_terminal"])
def test_a_lattice_has_its_own_bits(platform, key):
    block = placed(platform, key, scheme='"lattice"', nb=10, rate_b=0.7)
    assert errors(block) == []
    eval(block.templates.render("make"), {"wnc": wnc})
    assert errors(placed(platform, key, scheme='"lattice"', nb=5, rate_b=0.7))


def test_every_block_is_in_an_example():
    flowgraphs = [yaml.safe_load(path.read_text()) for path in (ROOT / "apps").glob("*.grc")]
    assert set(KEYS) <= {block["id"] for each in flowgraphs for block in each["blocks"]}


def test_companion_shows_a_scheme_files_mistake_with_its_line(platform, tmp_path):
    good = wnc.FLOWGRAPHS / "schemes/hamming_xor.py"
    assert errors(placed(platform, "wnc_scheme_file", path=good, options={"copies": 2})) == []
    (tmp_path / "bad.yaml").write_text("alphabet_a: [1, -1]\nmap: [[0, 1], [0, 1]]")
    [error] = errors(placed(platform, "wnc_scheme_file", path=tmp_path / "bad.yaml"))
    assert "bad.yaml, line 2: map: breaks the exclusive law" in error


def test_companion_takes_a_users_map_and_names_the_pairs_of_a_bad_one(platform):
    modular = [[(a + b) % 4 for b in range(4)] for a in range(4)]
    assert errors(placed(platform, "wnc_map_book", maps=[modular], alphabet=[-3, -1, 1, 3])) == []
    modular[2][3] = modular[2][0]
    [error] = errors(placed(platform, "wnc_map_book", maps=[modular]))
    assert "(2, 0)" in error
    assert "(2, 3)" in error


def test_the_type_stubs_name_what_the_module_has():
    tree = ast.parse((ROOT / "python/wnc/_native.pyi").read_text())
    classes = {node.name: node for node in tree.body if isinstance(node, ast.ClassDef)}
    names = {
        getattr(node, "name", None) or getattr(getattr(node, "target", 0), "id", "_")
        for node in tree.body
    }
    assert {name for name in names if name[0] != "_"} == {n for n in vars(_native) if n[0] != "_"}
    for name, node in classes.items():
        for method in node.body if name[0] != "_" else ():
            documented = getattr(getattr(_native, name), method.name).__doc__ or ""
            for argument in (method.args.args + method.args.kwonlyargs)[1:]:
                assert f"{argument.arg}: " in documented, (name, method.name)
