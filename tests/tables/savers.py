"""Ways in which people save one table. Each takes a frame and a path, and returns the file."""


def _text(title="", footer="", encoding="utf-8", **options):
    def save(frame, path):
        text = frame.to_csv(index=False, **{"lineterminator": "\n"} | options)
        path.write_bytes((title + text + footer).encode(encoding))
        return path

    return save


def _workbook(frame, path):
    frame.to_excel(path := path.with_suffix(".xlsx"), index=False, startrow=2)
    return path


SAVERS = {
    "plain": _text(),
    "windows": _text(encoding="utf-8-sig", lineterminator="\r\n"),
    "brazil": _text(encoding="cp1252", sep=";", decimal=",", date_format="%d/%m/%Y %H:%M"),
    "germany": _text(encoding="utf-16", sep="\t", decimal=",", date_format="%d.%m.%Y %H:%M"),
    "usa": _text(quoting=1, date_format="%m/%d/%Y %I:%M %p"),
    "quoted commas": _text(decimal=","),
    "titled": _text("Survey of 2022\n# Made up\n\n", "\nSource: nobody\n", sep="|"),
    "workbook": _workbook,
}
