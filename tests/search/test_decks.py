import cadsat
from cadsat import Component, Module, Rules, Satellite
from cadsat.search import joint


def test_a_search_with_no_time_left_still_has_the_layout_that_chose_its_decks(monkeypatch, brief):
    monkeypatch.setattr(joint._Search, "_rounds", lambda *_: None)
    bay = Module("bay", (0, 0, 0), (60, 60, 100), wall_mm=(2, 2, 0), mount="free", max_decks=1)
    part = Component("a", (40, 40, 10), 0.2, rotate="none")
    satellite = Satellite("Decked", (bay,), (part,), rules=Rules(mounted=True))
    assert cadsat.optimize(satellite, minimize="moi").verification.valid
