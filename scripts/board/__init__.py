"""The derivation board of the static site, which runs in the reader's browser.

``fetching`` gets the pinned programs, ``bundle`` packs them with the package and the page in
``docs/site/board``, and ``links`` leads the site's other pages to it.
"""
