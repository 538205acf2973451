"""Validating and mending data directories."""

from pathlib import Path

from regesta.corpus.datadir import LINE_TABLES, DataDir, lines_by_page, read_rows


def _present(name: str, value: str) -> bool:
    return Path(value.rpartition(":")[0] if name == "feats.scp" else value).is_file()


def problems(path: Path) -> list[str]:
    data, found = DataDir.read(path), []
    keys = set(data.keys)
    for name in (*data.tables, "spk2utt"):
        if not (path / name).exists():
            found.append(f"{path / name} is missing")
            continue
        raw = (path / name).read_bytes()
        if (
            b"\r" in raw
            or raw.startswith(b"\xef\xbb\xbf")
            or raw.decode("utf-8", "replace").encode() != raw
        ):
            found.append(f"{path / name}: not plain UTF-8 with Unix line ends")
        listed = [key for key, _ in read_rows(path / name)]
        for before, key in zip(listed, listed[1:], strict=False):
            if key <= before:
                found.append(
                    f"{path / name}: {key} is "
                    f"{'repeated' if key == before else 'out of byte order'}"
                )
                break
        if name in LINE_TABLES and (odd := sorted(keys ^ set(listed))):
            found.append(f"{path / name}: {odd[0]} is in only one of {name} and utt2spk")
    if (path / "spk2utt").exists():
        pages = {page: lines.split() for page, lines in read_rows(path / "spk2utt")}
        if pages != lines_by_page(data["utt2spk"]):
            found.append(f"{path / 'spk2utt'}: does not match utt2spk")
    if "cmvn.scp" in data.tables and set(data["cmvn.scp"]) != set(data.pages()):
        found.append(f"{path / 'cmvn.scp'}: its pages are not those of utt2spk")
    if "records" in data.tables and sorted(" ".join(data["records"].values()).split()) != data.keys:
        found.append(f"{path / 'records'}: does not list each line once")
    return found + [reason for _, reason in bad_lines(data)]


def bad_lines(data: DataDir) -> list[tuple[str, str]]:
    bad = []
    for key in data.keys:
        for name in ("images.scp", "feats.scp"):
            value = data.tables.get(name, {}).get(key)
            if value is not None and not _present(name, value):
                bad.append((key, f"{data.path / name}: {key}: {value} is missing"))
        labels, words = (data.tables.get(name, {}).get(key) for name in ("labels", "text"))
        if labels is not None and words is not None and len(labels.split()) != len(words.split()):
            counts = f"{len(labels.split())} labels for {len(words.split())} words"
            bad.append((key, f"{data.path / 'labels'}: {key} has {counts}"))
    return bad


def mended(data: DataDir) -> DataDir:
    """The lines that every table has and that nothing is wrong with."""
    whole = set.intersection(*(set(data[name]) for name in LINE_TABLES if name in data.tables))
    result = data.subset(whole - {key for key, _ in bad_lines(data)})
    if "records" in result.tables:
        listed = set(" ".join(result["records"].values()).split())
        result["records"].update({key: key for key in result.keys if key not in listed})
    return result
