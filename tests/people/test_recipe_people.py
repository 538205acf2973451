import shutil
from collections import defaultdict

from helpers import TINY, read_csv, recipe
from regesta.corpus.datadir import read_table


def test_the_licences_recipe_writes_its_people_with_their_roles(tiny_run):
    path = sorted(tiny_run.glob("exp/*/all/*/score/people.csv"))[0]
    roles = defaultdict(list)
    for row in read_csv(path):
        roles[row["page"], row["record"]].append(row["role"])
    decoded = path.parents[3].glob(f"fold*/{path.parents[1].name}/decode/hyp.labels")
    labels = [row.split() for file in decoded for row in read_table(file).values()]
    expected = [{label.split(".")[0] for label in row if "." in label} for row in labels]
    assert sorted(map(sorted, roles.values())) == sorted(sorted(own) for own in expected if own)
    assert any({"husband", "wife"} <= set(own) for own in roles.values())


def test_a_second_pass_revises_labels_and_keeps_a_gmms_words(tiny_run, tmp_path):
    work = shutil.copytree(tiny_run, tmp_path / "work", symlinks=True)
    recipe("esposalles", work, *TINY, "--second-pass", "true", "--stage", "7", "--stop-stage", "7")
    first, second = (
        {
            (file.parts[-3], name): read_table(file.with_name(name))
            for file in folder.glob("exp/*/fold0/*/decode/hyp.labels")
            for name in ("hyp.txt", "hyp.labels")
        }
        for folder in (tiny_run, work)
    )
    assert {key[1] for key in first if first[key] != second[key]} == {"hyp.labels"}
