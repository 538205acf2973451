from collections import defaultdict

from helpers import read_csv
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
