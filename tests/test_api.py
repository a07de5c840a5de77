import numpy as np
import pytest
from helpers import DECAY, LORENZ, flow

import diagnostics as cd


def test_every_public_name_loads_and_nothing_else_does():
    assert all(getattr(cd, name).__module__.startswith("diagnostics.") for name in cd.__all__)
    assert not hasattr(cd, "Pool")


def test_a_sweep_is_a_frame_whatever_the_threads():
    one, two = (
        cd.sweep(
            LORENZ, "maxima", {"rho": np.linspace(25, 35, 70)}, transient=0, time=50, jobs=jobs
        )
        for jobs in (1, 2)
    )
    assert one.equals(two)
    assert (one.index.name, len(one), set(one.status)) == ("rho", 70, {"ok"})


def test_an_orbit_says_when_it_ended_early():
    frame = cd.orbit(flow((1,), x="x^2"), 2, samples=8)
    assert frame.attrs["status"] == "blew_up"
    assert frame.x.to_numpy() == pytest.approx(1 / (1 - frame.index.to_numpy()))


def test_an_audit_gives_frames_and_survives_storage(write, tmp_path):
    audit = cd.run_audit(write(DECAY), solvers=["RK45"], rtols=[1e-6])
    again = cd.read_audit(audit.write(tmp_path / "out").parent)
    assert again.verdicts == {"case/decays": "confirmed"}
    assert again.claims().equals(audit.claims())
    assert again.runs().value.tolist() == pytest.approx([np.exp(-1)] * 3, rel=1e-5)


def test_a_misspelt_setting_is_named():
    with pytest.raises(cd.InputError, match="Did you mean 'time'"):
        cd.measure(LORENZ, "lyapunov", tme=5)


def test_a_state_past_the_horizon_does_not_come_back_as_sound():
    early, late = (cd.measure(LORENZ, "state", time=time) for time in (1, 200))
    assert (early.doubt, "disagree" in late.doubt, bool(late.quantities["x"].unsure)) == (
        "",
        True,
        True,
    )
    frame = cd.sweep(LORENZ, "state", {"rho": [10, 28]}, time=200)
    assert [bool(doubt) for doubt in frame.doubt] == [False, True]


def test_an_orbit_says_how_far_it_can_be_trusted():
    short, long = (cd.orbit(LORENZ, time).attrs for time in (10, 200))
    assert (short["doubt"], short["trusted_until"], long["status"]) == ("", 10, "ok")
    assert 20 < long["trusted_until"] < 50
    assert long["doubt"]


def test_a_series_with_vanishing_terms():
    system = flow((0,), x="k - x^4", parameters={"k": 1})
    found = [
        cd.orbit(system, 3).x.iloc[-1],
        cd.measure(system, "state", time=3)["x"],
        cd.sweep(system, "state", {"k": [1] * 5}, time=3).x.iloc[0],
    ]
    assert found == pytest.approx([0.99994] * 3, abs=1e-5)


def test_a_swept_start_leaves_its_variable_in_the_table():
    table = cd.sweep(flow((1,), x="-x"), "state", {"x": [1, 2]}, time=1)
    assert (table.index.name, list(table.index)) == ("x", [1, 2])
    assert list(table["x"]) == pytest.approx([1 / np.e, 2 / np.e])
