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
