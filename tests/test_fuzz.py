"""Every reader, on seeded mutations of a good file: a result or a RegestaError, soon and small."""

import contextlib
import gzip
import random
import resource
import signal

import numpy as np
import pytest
from PIL import Image

from helpers import licences
from local.generators import spa_forms
from local.generators.iehhr_layout import write_records
from regesta import RegestaError
from regesta.app.sources import find_sources
from regesta.base.settings import Settings
from regesta.base.tables import read_word_list
from regesta.config.corpus import GeneratorConfig, ImportConfig, SplitConfig
from regesta.config.image import LineConfig
from regesta.config.language import LanguageConfig
from regesta.corpus.checks import problems
from regesta.corpus.folds import make_folds
from regesta.corpus.prepare import to_data
from regesta.corpus.word_table import read_entries, to_sentences
from regesta.decode.decoder import Decoder, Weights
from regesta.features.archive import read_matrix, write_archive
from regesta.graph.compose import Graph
from regesta.graph.lang import read_spellings
from regesta.hmm.model import Gmm
from regesta.image.files import read_grey
from regesta.image.normalise import normalise_scan
from regesta.importing import read_corpus
from regesta.launch.common import parse
from regesta.launch.slurm import sbatch_options
from regesta.lm.arpa import read_arpa, write_arpa
from regesta.lm.pattern import compile_pattern
from regesta.page.transcript import ReadLine, ReadWord, Scan, Transcript
from sample_files import CLEAN, LINE, SCAN, TABLE, alto, put, write_workbook, write_zip
from sample_models import random_model, tiny_graph

ORDER = '<ReadingOrder><OrderedGroup><ElementRef REF="r"/></OrderedGroup></ReadingOrder>'
PIECES = [
    b"",
    b"\0",
    b"\xff",
    b"\n",
    b"\t",
    b" ",
    b'"',
    b"-",
    b"9999999",
    b"1e99",
    b"nan",
    b"(",
    b"=",
    b"\xc3\xa9",
    b"0",
    b"|",
    b":",
]


def mutated(content, dice):
    for _ in range(dice.randint(1, 3)):
        start = dice.randrange(len(content) + 1)
        end = start + dice.choice([0, 1, 1, 2, 9, 9, len(content)])
        content = (
            content[:start]
            + dice.choice(
                [
                    *PIECES,
                    content[start:end] * 2,
                    dice.randbytes(end - start if end - start < 10 else 0),
                ]
            )
            + content[end:]
        )
    return content


def text_file(content, reader):
    def make(folder):
        (folder / "f").write_text(content)
        return folder / "f", lambda: reader(folder / "f")

    return make


def corpus_file(content):
    def make(folder):
        put(folder, content)

        def read():
            for page in read_corpus(
                folder, ImportConfig().with_values(marks="esposalles", records="row")
            ).pages:
                normalise_scan(SCAN, page.lines, page.size, LineConfig())

        return folder / "p.xml", read

    return make


def importing(folder, pattern):
    return next(folder.rglob(pattern)), lambda: to_data(
        read_corpus(folder, ImportConfig().with_values(marks="esposalles"))
    )


def iehhr(folder):
    write_records(folder, licences(3, 1)[:1], GeneratorConfig())
    return importing(folder, "lines/*transcription.txt")


def histdb(folder):
    put(
        folder,
        "a-1-01 e-t-pt|ha050-b x|y\n",
        "ground_truth/transcription.txt",
        "data/line_images_normalized/a-1-01.png",
    )
    for part in ("train", "valid", "test"):
        put(folder, "a-1\n", f"sets/{part}.txt", None)
    return importing(folder, "transcription.txt")


def spa(folder):
    spa_forms.generate(
        folder, GeneratorConfig().with_values(generated_pages=3, generated_records=1), 0, 5
    )
    return importing(folder, "*.xml")


def image(suffix):
    def make(folder):
        Image.fromarray(SCAN[30:70, :60]).save(folder / f"a.{suffix}")
        return folder / f"a.{suffix}", lambda: read_grey(folder / f"a.{suffix}")

    return make


def arpa(folder):
    write_arpa(folder / "f", tiny_graph()[0])
    return folder / "f", lambda: read_arpa(folder / "f").automaton()


def gzipped_arpa(folder):
    path, read = arpa(folder)
    path.write_bytes(gzip.compress(path.read_bytes(), mtime=0))
    return path, read


def workbook(folder):
    write_workbook(folder / "f", [["word", "count"], ["Puig", 2]])
    return folder / "f", lambda: read_word_list(folder / "f")


def zip_export(folder):
    put(folder, CLEAN)
    write_zip(folder / "f.zip", {name: (folder / name).read_bytes() for name in ("p.xml", "p.png")})
    return folder / "f.zip", lambda: read_corpus(folder / "f.zip", ImportConfig(), folder / "out")


def tiff_with_preview(folder):
    page = Image.fromarray(SCAN[30:46, :16])
    page.save(folder / "a.tif", save_all=True, append_images=[page.resize((8, 8))])
    return folder / "a.tif", lambda: find_sources([folder], folder / "out")


def archive(folder):
    place = write_archive(folder / "f", [("k", np.ones((2, 2), "f"))])["k"]
    return folder / "f", lambda: read_matrix(place)


def graph(folder):
    tiny_graph()[1].write(folder)
    return folder / "HCLG.fst", lambda: Decoder(Graph.read(folder), 20, 100).decode(
        np.zeros((6, 5), "f"), Weights(1)
    )


def gmm(folder):
    random_model(np.random.default_rng(0)).save(folder / "f")
    return folder / "f", lambda: Gmm.load(folder / "f")


def data_directory(folder):
    put(folder, CLEAN)
    to_data(read_corpus(folder, ImportConfig())).write(folder / "data")
    return folder / "data/utt2spk", lambda: problems(folder / "data")


def transcript(folder):
    line = ReadLine("p", "l", 1, "r", [], [], [ReadWord("a", "-", 0.5, (0, 0, 1, 1), [])])
    Transcript([Scan("p", "p.png", (9, 9))], [line], []).write(folder / "f")
    return folder / "f", lambda: Transcript.read(folder / "f")


READERS = {
    "page": corpus_file(CLEAN.replace('id="lr"', 'id="lr" custom="name {offset:2; length:4;}"')),
    "alto": corpus_file(alto(LINE)),
    "table": text_file(TABLE, lambda path: to_sentences(read_entries(path))),
    "word list": text_file("word;count\nPuig;2\nMas;1\n", read_word_list),
    "conf": text_file(
        "beam=9 # x\nlms='cb word'\nrewrite=\"a+ => b\"\nword_lists=a=b\narpa=~/x\n",
        Settings().with_file,
    ),
    "grammar": text_file('a = "x" <y>+\nb = (a | "z")* a?\n', compile_pattern),
    "spellings": text_file(
        "a b c\nd e\n", lambda path: read_spellings(LanguageConfig().with_values(spellings=path))
    ),
    "page list": text_file(
        "a\nb.jpg\n",
        lambda path: make_folds(
            dict.fromkeys("abcde", ""), SplitConfig().with_values(test_pages=path)
        ),
    ),
    "slurm.conf": text_file(
        "command sbatch\noption mem=* --mem=$0\ndefault mem=1G\n",
        lambda path: sbatch_options(parse(["--config", str(path), "log", "true"])),
    ),
    "tagged alto": corpus_file(
        alto(
            LINE.replace("<String", '<String TAGREFS="n r"').replace("</Text", "<HYP/></Text"),
            tags='<NamedEntityTag ID="n" TYPE="name" LABEL="x"/><RoleTag ID="r" LABEL="wife"/>',
        ).replace("<Layout>", ORDER + "<Layout>")
    ),
    "uniq list": text_file("     12 Puig\n      3 Mas\n", read_word_list),
    **{make.__name__: make for make in (gzipped_arpa, workbook, zip_export, tiff_with_preview)},
    **{suffix: image(suffix) for suffix in ("png", "jpg", "tif", "pdf")},
    **{
        make.__name__: make
        for make in (iehhr, histdb, spa, arpa, archive, graph, gmm, data_directory, transcript)
    },
}


@contextlib.contextmanager
def caps():
    """A minute of processor time and 3 GB more of address space, far above what any case needs."""

    def overrun(*_):
        pytest.fail("a reader did not stop")

    before = signal.signal(signal.SIGVTALRM, overrun)
    limits = resource.getrlimit(resource.RLIMIT_AS)
    with open("/proc/self/statm") as status:
        resource.setrlimit(
            resource.RLIMIT_AS,
            (int(status.read().split()[0]) * resource.getpagesize() + 3 * 2**30, limits[1]),
        )
    signal.setitimer(signal.ITIMER_VIRTUAL, 60)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
        resource.setrlimit(resource.RLIMIT_AS, limits)


@pytest.mark.parametrize("name", READERS)
def test_a_reader_gives_a_result_or_a_clear_error(tmp_path, name):
    path, read = READERS[name](tmp_path)
    read()
    good, dice = path.read_bytes(), random.Random(name)
    with caps():
        for _ in range(250):
            path.write_bytes(mutated(good, dice))
            try:
                read()
            except RegestaError as error:
                assert str(tmp_path) in str(error) or name in ("graph", "page list"), error
