"""The same messages in every format that is paired by key or by time, the target's in another order."""

import json

PAIRS = [("Your cart", "Ihr Warenkorb"), ("Don't pay", 'Nicht "zahlen"'), ("Delete", "Löschen")]


def lines(pattern, side, quote=str):
    rows = [pattern.format(key=f"shop_{at}", at=at, text=quote(pair[side])) for at, pair in enumerate(PAIRS)]
    return "".join(rows[:: 1 - 2 * side])


def quoted(text):
    return json.dumps(text, ensure_ascii=False)


def android(text):
    return text.replace("'", r"\'").replace('"', r"\"")


def files(side):
    code = ("en", "de")[side]
    fields = lines('  "{key}": {text},\n', side, quoted)
    return {
        f"res/values{'-de' * side}/strings.xml": '<?xml version="1.0" encoding="utf-8"?>\n<resources>\n'
        + lines('<string name="{key}">{text}</string>\n', side, android)
        + "</resources>\n",
        f"locales/{code}/shop.json": f'{{\n"shop": {{\n{fields}}}\n}}\n',
        f"app_{code}.arb": f'{{\n"@@locale": "{code}",\n{fields}"@shop_0": {{"description": "x"}}\n}}\n',
        f"_locales/{code}/messages.json": "{\n"
        + lines('"{key}": {{"message": {text}, "description": "x"}},\n', side, quoted)
        + "}\n",
        f"shop{'_de' * side}.properties": "# remark\n" + lines("{key} = \\\n  {text}\n", side),
        f"{code}.yml": f"{code}:\n  shop:\n" + lines("    {key}: {text}\n", side, quoted),
        f"{('Base', 'de')[side]}.lproj/Main.strings": lines('/* c */\n"{key}" = {text}; // d\n', side, quoted),
        f"Shop{'.de' * side}.resx": '<?xml version="1.0"?>\n<root>\n'
        + lines('<data name="{key}"><value>{text}</value></data>\n', side)
        + "</root>\n",
        f"{code}/shop.ftl": lines("{key} = {text}\n    .accesskey = S\n", side),
        f"{code}.po": lines('msgid "cart.{key}"\nmsgstr {text}\n\n', side, quoted),
        f"{code}.csv": "key,text\n" + lines('{key},"{text}"\n', side, lambda text: text.replace('"', '""')),
        f"film.{code}.srt": lines(f"9\n00:00:0{{at}},{side}00 --> 00:00:0{{at}},900\n{{text}}\n\n", side),
        f"film.{code}.vtt": "WEBVTT\n\n"
        + lines("NOTE x\n\ncue\n00:0{at}.000 --> 00:0{at}.900 line:0\n<v A>{text}\n\n", side),
    }


FILES = list(zip(files(0).items(), files(1).items(), strict=True))
