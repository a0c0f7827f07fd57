import pytest

from cohortnb import InputError, datasets


def test_the_sizes_that_the_sources_give():
    assert datasets.load("vision").to_numpy().sum() == 7477
    assert datasets.load("multiple_sclerosis").to_numpy().sum() == 149
    assert len(datasets.load("gss_vocabulary")) == 28_867
    assert len(datasets.load("testis_cancer")) == 90 * 54
    assert datasets.load("depression").isna().to_numpy().sum() == 120


@pytest.mark.parametrize("name", datasets.catalogue().index)
def test_every_set_loads_afresh_with_its_credit(name):
    frame = datasets.load(name)
    assert frame.attrs["credit"] == datasets.credit(name) != ""
    frame.iloc[:, -1] = -1
    assert (datasets.load(name).iloc[:, -1] != -1).all()


def test_a_square_table_has_the_same_labels_on_both_sides():
    square = datasets.load("occupational_status")
    assert list(square.index) == list(square.columns)


def test_an_unknown_name_lists_the_sets():
    with pytest.raises(InputError, match="bladder_cancer"):
        datasets.load("../errors")
