"""Names, trades and places for invented licences, commonest first."""

import numpy as np

MEN = """Joan Pere Antoni Jaume Francesch Miquel Pau Bernat Josep Gabriel Esteve Andreu Bartomeu
Guillem Salvador Rafel Llorens Jacint Marti Onofre Vicens Ramon Benet Domingo Felip Lluis Mateu
Sebastia Arnau Baldiri Climent Damia Gaspar Jordi Magi Narcis Nicolau Simo Tomas Valenti""".split()
WOMEN = """Maria Elisabet Anna Margarida Caterina Eularia Paula Joana Magdalena Angela Marianna
Esperansa Jeronima Francesca Agnes Elionor Isabel Clara Violant Antonia Monica Susanna Beatriu
Cecilia Coloma Dionisa Lucrecia Rafela Tecla Ursula Victoria""".split()
TRADES = """pages, parayre, sastre, texidor de lli, sabater, mariner, treballador, fuster, hortola,
mestre de cases, ferrer, pescador, texidor de llana, negociant, blanquer, corder, traginer,
botiguer de teles, forner, moliner, boter, mercader, argenter, notari, serraller, mestre de axa,
apotecari, carnisser, oller, sombrerer, candeler de cera, doctor en drets, vidrier, cirurgia,
tintorer de seda, llibreter, pastor, rajoler, daguer, courer""".replace("\n", " ").split(", ")
PLACES = """Barcelona, Mataro, Terrassa, Sabadell, Badalona, Vich, Granollers, Sant Boi, Sarria,
Manresa, regne de fransa, Martorell, Caldes de Montbui, Arenys de mar, Sant Andreu de Palomar,
Vilafranca, Piera, Sitges, Esparreguera, Horta, Tiana, Alella, Sant Cugat del Valles, Igualada,
Molins de Rey, Cardedeu, Premia, Santa Coloma, Ripoll, Olot, Solsona, Cervera, bisbat de Girona,
Llinars, Moya, Centelles, Palautordera, La Garriga, Vallromanes, Castellbisbal, Tortosa, Reus,
Sant Feliu de Codines, Olesa, Begues, Canet, Calella, Pineda""".replace("\n", " ").split(", ")
WEEKDAYS = ["Dilluns", "Dimars", "Dimecres", "Dijous", "Divendres", "Dissapte", "Diumenge"]
_SURNAMES = """Ferrer Vila Serra Puig Font Soler Roca Pujol Mas Vidal Riera Sala Torres Pages Marti
Costa Bosch Oliver Casas Prat Rovira Valls Camps Pons Sabater Coll Roig Mir Carbonell Comas Duran
Fabregas Gali Illa Julia Llobet Nadal Oller Planas Quintana Ribas Sunyer Tarres Ubach
Verges""".split()
_STEMS = """Alm Arg Bad Ball Barc Bell Bert Bon Bru Cab Cal Camp Can Carr Cast Clar Corb Cuy Dalm
Esp Estr Fabr Ferr Fig Font Forn Gal Garr Gir Gual Guard Jan Jov Llad Llor Mas Mat Mir Mont Mor Nog
Oliv Pal Par Ped Pin Plan Puj Quer Rib Roc Ros Rov Sabat Sal Serr Sol Tarr Terr Torr Tries Vall Vent
Verd Vil Viny""".split()
_MIDDLES = ["", "", "", "ar", "er", "an", "in", "ad", "ol", "am", "ell", "ag"]
_ENDINGS = "a er es ell et ola ich au ons ans or ada ers i o ach ets at ius ella".split()


def zipf(items: list[str], random: np.random.Generator) -> str:
    weights = 1 / (np.arange(len(items)) + 1.5)
    return items[random.choice(len(items), p=weights / weights.sum())]


def surname(random: np.random.Generator) -> str:
    """Half are common; the rest come from some ten thousand, so most occur once."""
    if random.random() < 0.5:
        return zipf(_SURNAMES, random)
    return "".join(parts[random.integers(len(parts))] for parts in (_STEMS, _MIDDLES, _ENDINGS))
