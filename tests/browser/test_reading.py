"""The aids to reading: previews, search, the index, the switch for code, deep links."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

expect.set_options(timeout=30_000)

GLOSSARY = "book/appendix/glossary"
FIRST = "book/01-first-estimate"
# axe takes minutes over a whole chapter, so keep a few of each repeated thing.
THIN = """() => {
  const rest = (kind) => [...document.querySelectorAll(`article ${kind}`)].slice(6);
  for (const kind of [".cell_input", "section > p", "div.math", ".proof", ".table"]) {
    rest(kind).forEach(e => e.remove());
  }
  rest("span.math").forEach(e => e.replaceWith("x"));
}"""


def reference(page, label):
    return page.locator(f"article a.reference[href$='#{label}']").first


@pytest.mark.parametrize("origin", ["disk", "served"])
def test_pointing_at_a_reference_shows_its_target_from_another_page(open_tab, origin):
    page = open_tab(origin).visit(GLOSSARY)
    card = page.locator("#preview")
    for label, text in {
        "thm-3-parseval": "Completeness, and Parseval",
        "equation-eq-error-model": re.compile(r"\(6\.\d+\)"),
        "def-examples": "The paper works with two members",
    }.items():
        reference(page, label).hover()
        expect(card).to_contain_text(text)
        expect(card.locator("mjx-container").first).to_be_visible()
        expect(card).to_be_in_viewport(ratio=0.99)
        page.mouse.move(0, 0)
        expect(card).to_be_hidden()
    reference(page, "thm-3-parseval").click()
    page.wait_for_url("**/03-convergence.html#thm-3-parseval")


def test_the_keyboard_opens_and_closes_the_preview_of_a_source(open_tab):
    page = open_tab("disk").visit("book/index")
    page.keyboard.press("Tab")
    page.locator(".bibtex-citation a", has_text="1962").focus()
    expect(page.locator("#preview")).to_contain_text("Soviet Mathematics")
    page.keyboard.press("Escape")
    expect(page.locator("#preview")).to_be_hidden()


def test_a_tap_shows_a_figure_and_keeps_the_readers_place(open_tab):
    page = open_tab("disk", width=390).visit(FIRST)
    link, card = reference(page, "fig-1-histograms"), page.locator("#preview")
    link.scroll_into_view_if_needed()
    before = page.url, page.evaluate("scrollY")
    link.tap()
    expect(card).to_be_in_viewport(ratio=0.99)
    expect(card.locator("img")).not_to_have_js_property("naturalWidth", 0)
    assert (page.url, page.evaluate("scrollY")) == before
    card.get_by_role("link", name="Go there").tap()
    page.wait_for_url("**#fig-1-histograms")
    expect(card).to_be_hidden()


def test_the_examples_link_to_their_definition(open_tab):
    page = open_tab("disk").visit(GLOSSARY)
    link = page.get_by_role("link", name="Examples 1 and 2")
    expect(link).to_have_attribute("href", "../07-kinked-densities.html#def-examples")


def test_search_puts_the_right_place_first(open_tab):
    page = open_tab("disk").visit("search")
    field, first = (
        page.locator(".book-search input"),
        page.locator("#search-results li"),
    )
    for query, (address, where) in {
        "Table 5": ("11-histogram.html#tab-paper-5", "Against the histogram"),
        "Figure 1": ("10-experiments.html#", "Figure 1 of the paper"),
        "Figure 1.1": ("01-first-estimate.html#fig-1-histograms", "histograms"),
        "Parseval": ("03-convergence.html#", "Parseval"),
        "KDE": ("13-real-data.html#", "Kernel density estimate"),
        "confidence interval": ("12-fit.html#", "Confidence band"),
        "conditional optimization": ("06-degree-and-size.html#", "optimisation"),
        "Holder": ("03-convergence.html#", "Hölder"),
        "Accumulator.update": ("api.html#legtutor.Accumulator.update", "API"),
    }.items():
        field.fill(query)
        assert address in first.first.locator("a").get_attribute("href"), query
        assert where in first.first.inner_text(), query
        assert "\\" not in page.locator("#search-results").inner_text(), query
    field.fill("<img src=x onerror=alert(1)> zzzz")
    expect(page.locator("#search-count")).to_have_text("No places found.")


def test_the_index_lists_subjects_by_section(open_tab):
    page = open_tab("disk").visit("book/index")
    page.get_by_role("link", name="Index", exact=True).click()
    index = page.locator(".subject-index")
    expect(index).to_contain_text("KDE, see kernel density estimate")
    expect(index).not_to_contain_text("legtutor.")
    entry = index.locator("li", has_text="Gibbs phenomenon")
    expect(entry).to_have_text(re.compile(r"Gibbs phenomenon, 3\.\d, .*Glossary"))


def test_one_remembered_switch_hides_or_shows_all_code(open_tab):
    tab = open_tab("served")
    page = tab.visit("book/index")
    shown, every = page.locator(".cell_input:visible"), page.locator(".cell_input")
    as_written = shown.count()
    assert 0 < as_written < every.count()
    page.locator(".code-switch select").select_option("none")
    expect(shown).to_have_count(0)
    tab.visit(FIRST)
    expect(shown).to_have_count(0)
    expect(page.locator("#fig-1-histograms")).to_be_visible()
    page.locator(".code-switch select").select_option("all")
    tab.visit("book/index")
    expect(shown).to_have_count(every.count())
    page.locator(".code-switch select").select_option("some")
    expect(shown).to_have_count(as_written)


@pytest.mark.parametrize("width", [390, 1280])
def test_a_deep_link_lands_and_stays_put(open_tab, width):
    tab = open_tab("served", width=width)
    tab.page.goto(f"{tab.base}book/06-degree-and-size.html#thm-optimal")
    top = "document.getElementById('thm-optimal').getBoundingClientRect().top"
    tab.chromium.settle(tab.page)
    tab.chromium.load_pictures(tab.page)
    tab.page.wait_for_timeout(300)
    landed = tab.page.evaluate(top)
    assert 40 < landed < 150
    tab.page.wait_for_timeout(2500)
    assert tab.page.evaluate(top) == pytest.approx(landed, abs=2)


@pytest.mark.parametrize(("theme", "width"), [("light", 1280), ("dark", 390)])
@pytest.mark.parametrize(
    "name",
    [
        "book/index",
        "book/11-histogram",
        "book/12-fit",
        "book/try-it",
        GLOSSARY,
        "genindex",
        "_modules/legtutor.basis",
    ],
)
def test_axe_finds_nothing_serious(open_tab, name, theme, width):
    tab = open_tab("served", width=width, theme=theme)
    page = tab.visit(name)
    # One fold of each kind stands for the rest.
    for kind in (".solution", ".question", ".hint", ".cell details"):
        page.evaluate(
            "kind => document.querySelector(kind)?.toggleAttribute('open')", kind
        )
    page.evaluate(THIN)
    # A fold fades in, and half-way its text would seem too pale.
    page.evaluate("document.getAnimations().forEach(fade => fade.finish())")
    # To preload, axe would fetch imported style sheets from the wrong folder.
    options = {"resultTypes": ["violations"], "preload": False}
    results = Axe().run(page, options=options)
    assert not [
        (violation["id"], node["html"][:150], node["failureSummary"][:250])
        for violation in results.response["violations"]
        if violation["impact"] in {"serious", "critical"}
        for node in violation["nodes"][:3]
    ]
