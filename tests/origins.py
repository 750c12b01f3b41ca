"""What the reader had to say of some claims."""

from lossframe._claims.claims import details_of


def warnings_of(claims):
    return tuple(notice.text for notice in details_of(claims).origin.notices)
