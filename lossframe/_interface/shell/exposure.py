"""`lossframe exposure`"""

from __future__ import annotations

from typing import Any

import click

from lossframe._interface.shell import options
from lossframe._interface.shell.options import flags, typed_options
from lossframe._interface.shell.output import print_json, print_sections, warnings_after
from lossframe._job.options import PricingOptions


@click.command()
@click.argument("profile", metavar="FILE")
@flags(
    PricingOptions.curve, PricingOptions.loss_ratio, PricingOptions.layer, PricingOptions.loading
)
@options.as_json
def exposure(profile: str, as_json: bool, **_: Any) -> None:
    """Price layers from a limit profile and a curve, with no claims.

    For example: lossframe exposure risks.csv --curve 'swissre(3)' --loss-ratio 60% --layer 4mxs1m
    """
    from lossframe._exhibits.tables.price_tables import exposure_sections
    from lossframe._pricing.request import request_of
    from lossframe._pricing.sheet import exposure_rating

    rating = exposure_rating(
        request_of(typed_options(PricingOptions).overruled(limit_profile=profile))
    )
    if as_json:
        with warnings_after(rating.warnings):
            print_json(rating)
        return
    answer, details = exposure_sections(rating)
    with warnings_after(rating.warnings):
        print_sections(answer)
    click.echo()
    print_sections(details)
