import pytest
import sympy

from mhbsym import InputError, System, derive

# Format version 1. Files like this one must open in every later release.
FILE = """title = "Café"
equations = ["x'' – eps*(1 – x²)*x' + x = F*cos(w*t)"]
free_frequencies = [1.0]

[parameters]
eps = 0.1
F = 0.25
w = "4/pi"
"""
PLAIN = System("x'' - 0.1*(1 - x^2)*x' + x = 0.25*cos(4*t/pi)", free_frequencies=[1])
SHOUTED = FILE.replace("equations", "Equations").replace("parameters", "PARAMETERS")


@pytest.mark.parametrize(
    "data",
    [
        *(FILE.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        FILE.replace("\n", "\r\n").encode(),
        SHOUTED.replace("eps =", "EPS =").replace("w =", "W =").encode(),
        FILE.replace("free_frequencies = [1.0]", "free-frequency = 1").encode(),
        f"```toml\n{FILE}```\n".encode(),
        ("format_version = 1\n" + FILE).encode(),
    ],
)
def test_every_way_to_save_a_file_gives_the_same_system(tmp_path, data):
    (tmp_path / "p.toml").write_bytes(data)
    system = System.from_file(tmp_path / "p.toml")
    assert (system.title, system.free_frequencies) == ("Café", (1.0,))
    assert derive(system, 1).expressions == derive(PLAIN, 1).expressions


def test_keywords_override_the_file(tmp_path):
    (tmp_path / "p.toml").write_text(FILE, encoding="utf-8")
    system = System.from_file(tmp_path / "p.toml", parameters={"w": "2 F"})
    assert system.frequencies == (sympy.Rational(1, 2),)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("equations", "equatons", "line 2.*Did you mean equations"),
        ("0.25", "0,25", "line 7.*not valid TOML"),
        ('"4/pi"', "4/pi", "line 8.*double quotes"),
        ("0.1", "true", "parameter eps must be a number"),
        ("0.1", "nan", "parameter eps must be a finite"),
        ("0.1", '"2 eps"', "defined by each other"),
        ("F = 0.25", "frequencies = [1]", "move frequencies above"),
        ("title", "format_version = 2\ntitle", "format version 2"),
    ],
)
def test_faults_in_a_file_are_named_and_placed(tmp_path, old, new, message):
    (tmp_path / "p.toml").write_text(FILE.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        System.from_file(tmp_path / "p.toml")
