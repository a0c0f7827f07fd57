"""Guess a hidden truth, reveal it, and come back."""

from playwright.sync_api import expect


def assert_fits(explorer):
    window = explorer.page.locator(".jp-WindowedPanel-outer").bounding_box()
    box = explorer.root.bounding_box()
    assert box["height"] <= window["height"] and box["width"] <= window["width"]


def test_the_seesaw(lab):
    lab.run_code("from cohortnb import widgets\nwidgets.SeesawExplorer(seed=1)")
    seesaw = lab.explorer()
    expect(seesaw.root).to_contain_text("take equal variances")
    seesaw.press("Least BAPC penalty")
    expect(seesaw.headline).to_contain_text("s = -0.397.")
    with seesaw.redrawing():
        seesaw.press("Hide a truth")
    expect(seesaw.control("Tilt s")).to_have_count(0)
    seesaw.slide("Your guess of s", -5)
    expect(seesaw.headline).to_contain_text("The truth is hidden. You are at s = -0.050.")
    with seesaw.redrawing():
        seesaw.press("Reveal")
    expect(seesaw.headline).to_contain_text("The truth is at s = 0.270.")
    expect(seesaw.root).to_contain_text("You guessed s = -0.050, so each slope was off by 0.320.")
    assert_fits(seesaw)
    seesaw.press("Hide a truth")
    expect(seesaw.headline).to_contain_text("The truth is hidden. You are at s = 0.000.")
    seesaw.press("Leave the game")
    expect(seesaw.headline).to_contain_text("s = -0.397.")
    expect(seesaw.control("Tilt s")).to_contain_text("−0.40")


def test_the_pattern_playground(lab):
    lab.run_code("from cohortnb import widgets\nwidgets.PatternExplorer(hidden=True, seed=1)")
    patterns = lab.explorer()
    expect(patterns.headline).to_contain_text("The truth is hidden.")
    expect(patterns.root.locator(".widget-slider:visible")).to_have_count(0)
    expect(patterns.root.get_by_role("button", name="Reveal")).to_be_disabled()
    patterns.choose("Your guess: the effect", "persists")
    patterns.choose("Your guess: differences", "settle")
    patterns.press("Reveal")
    expect(patterns.headline).to_contain_text("“persists”, was right. The differences accumulate")
    assert_fits(patterns)
    with patterns.redrawing():
        patterns.press("Leave the game")
    expect(patterns.headline).to_contain_text("Key stage: t2")
    assert_fits(patterns)
