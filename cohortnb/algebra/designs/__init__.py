"""Standard cohort tables. Sizes enter; the design matrices or the seesaw leave, with plots."""
