"""Which picture files are taken, and what is made of them."""

from base64 import b64encode
from io import BytesIO

import pytest
from PIL import ExifTags, Image

from generator.errors import InputError
from generator.sheets.picture_files import for_browser, stored_picture
from tests.support.pictures import RED, patch_size, picture, svg


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (svg("<script>1</script>"), "has a script"),
        (svg('<rect onclick="1"/>'), "has a script"),
        (svg('<a href="javascript:1"/>'), "has a script"),
        (svg('<image href="other.png"/>'), "loads `other.png`"),
        (svg('<use xlink:href="other.svg#a"/>'), "loads `other.svg#a`"),
        (svg('<image href="data:image/svg+xml,x"/>'), "loads"),
        (svg("<rect fill=\"URL( 'other.svg#a')\"/>"), "loads"),
        (svg("<style>@im<![CDATA[port 'other.css';]]></style>"), "loads"),
        (svg(before='<?xml-stylesheet href="other.css"?>'), "loads a style sheet"),
        (svg("&a;", '<!DOCTYPE svg [<!ENTITY a SYSTEM "other.txt">]>'), "entities"),
        (svg("<foreignObject/>"), "has HTML"),
        (svg("<g>"), "not a valid SVG"),
        (b"<html/>", "not an SVG"),
        (b"", "not a PNG"),
        (picture("GIF"), "not a PNG"),
        (picture()[:60], "PNG file is damaged"),
        (picture("JPEG")[:300], "JPEG file is damaged"),
        (b"%PDF-1.4 and no more", "PDF is damaged"),
        (picture("PDF", save_all=True, append_images=[Image.new("L", (9, 9))]), "2 pages"),
        (picture(size=(10_001, 1)), "scale it down"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_a_file_that_is_unsafe_or_cannot_be_shown_is_refused(data, message):
    with pytest.raises(InputError, match=message):
        stored_picture(data)


def test_an_svg_may_have_what_drawing_programs_write():
    inside = (
        '<clipPath id="c"><rect width="100" height="100"/></clipPath>'
        '<image clip-path="url( \'#c\')" width="200" height="100" '
        f'xlink:href="data:image/png;base64,{b64encode(picture()).decode()}"/>'
        '<switch><foreignObject/><a href="help.html"><text>Plant</text></a></switch>'
    )
    before = (
        '\ufeff<?xml version="1.0"?><!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "svg11.dtd">'
    )
    stored = stored_picture(svg(inside, before))
    assert stored.width == pytest.approx(2 * stored.height)
    assert patch_size(stored.content, RED)[1] == pytest.approx(stored.height, abs=1.5)


def test_a_photo_is_stored_upright():
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    stored = stored_picture(picture("JPEG", exif=exif))
    image = Image.open(BytesIO(stored.content))
    assert image.size == (96, 192) and ExifTags.Base.Orientation not in image.getexif()
    assert stored.height == pytest.approx(2 * stored.width)


@pytest.mark.parametrize(("dpi", "width"), [(192, 25.4), (1, 50.8)])
def test_a_stated_resolution_counts_if_it_is_sensible(dpi, width):
    assert stored_picture(picture(dpi=(dpi, dpi))).width == pytest.approx(width, abs=0.1)


def test_a_browser_gets_a_pdf_as_a_png():
    stored = stored_picture(picture("PDF"))
    content, media_type = for_browser(stored.name, stored.content)
    image = Image.open(BytesIO(content))
    assert (media_type, image.format, image.size) == ("image/png", "PNG", (1600, 800))
    assert image.getpixel((800, 400)) == pytest.approx(RED, abs=5)


def test_a_drawing_is_stored_alike_each_time():
    first, again = (stored_picture.__wrapped__(svg()) for _ in range(2))
    assert first == again
