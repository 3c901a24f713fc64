"""A user who does what each refusal says."""

import re

import yaml

from pepsim import InputError


def offers(message, names):
    """Each setting that a message offers. `names` fill in what only the user can know, by role or key."""
    for text in re.findall(r"`(\w+: [^`]*)`", message):
        ((key, value),) = yaml.load(text, yaml.BaseLoader).items()
        if value == {"value": "NAME"} and "value" not in names:
            listed = re.search(r"values(?: among)?: (.*?)\. (?:Choose|Name)", message)[1]
            yield from ({key: {"value": label}} for label in labels_in(listed))
        elif key == "columns":
            if all(role in names or not name.isupper() for role, name in value.items()):
                yield {key: {role: names.get(role, name) for role, name in value.items()}}
        elif key == "where":
            yield {key: {name: names.get(name, label) for name, label in value.items()}}
        else:
            yield {key: {"sum_over": lambda name: (name,), "decimal": str}.get(key, float)(value)}
    if listed := re.search(r"`sheet`.*(?:from|It has): (.*)\.$", message):
        yield from ({"sheet": label} for label in labels_in(listed[1]))
    if year := re.search(r"(?:several years:|no year \d+\. It has) (\d+)", message):
        yield {"year": int(year[1])}
    if unwanted := re.search(r"Remove `(\w+)`", message):
        yield {unwanted[1]: None}


def labels_in(listing):
    return [label for label in listing.split(", ") if label != "…" and not label.endswith("in all)")]


def outcomes(read, content, names, settings, seen=()):
    """The settings at the end of each chain of advice, with the table or the refusal that offers none."""
    try:
        found = read(content, **settings).table
    except InputError as error:
        found = str(error)
    assert not (isinstance(found, str) and found in seen), f"{settings} leads back to: {found}"
    offered = list(offers(found, names)) if isinstance(found, str) else []
    if not offered:
        yield settings, found
    for offer in offered:
        ((key, value),) = offer.items()
        if isinstance(value, dict | tuple) and key in settings:
            value = settings[key] + value if key == "sum_over" else settings[key] | value
        yield from outcomes(read, content, names, settings | {key: value}, (*seen, found))
