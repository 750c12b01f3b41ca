"""Exposure rates against Bernegger's closed form, from profiles as brokers send them."""

import numpy as np
import pandas as pd
import pytest
from real_files import shared
from shell import document, refusal, succeed

import lossframe as lf

LOW, HIGH = np.array([0, 1e6, 2e6, 5e6]), np.array([1e6, 2e6, 5e6, 2e7])
SIZES, RISKS = np.array([4e5, 1.4e6, 3e6, 9e6]), np.array([4000, 900, 260, 60])
PREMIUM = np.array([3e6, 1.9e6, 1.2e6, 5.5e5])
PLAIN = pd.DataFrame({"Average sum insured": SIZES, "Risks": RISKS, "Premium": PREMIUM})
G, B = np.exp(3 * (0.78 + 0.12 * 3)), np.exp(3.1 - 0.15 * 3 * 4)


def below(share):
    return np.log(((G - 1) * B + (1 - G * B) * B ** np.clip(share, 0, 1)) / (1 - B)) / np.log(G * B)


def by_band(sizes=SIZES, premium=PREMIUM, limit=4e6, attachment=1e6):
    return 0.6 * premium * (below((attachment + limit) / sizes) - below(attachment / sizes))


def rate(profile, curve="swissre(3)", layer="4m xs 1m"):
    return lf.exposure(profile, curve=curve, loss_ratio=0.6).price(layer).expected_loss


@pytest.mark.parametrize(
    ("c", "expected"), [(3, [603_826.2, 73_162.3]), (5, [268_482.3, 27_935.8])]
)
def test_the_reference_profile(c, expected):
    file, curve = shared("inputs/risk_profile.csv"), f"swissre({c})"
    found = [rate(file, curve, layer) for layer in ("4m xs 1m", "5m xs 5m")]
    assert found == pytest.approx(expected, abs=0.06)


def test_the_cost_by_band_and_in_all():
    model = lf.exposure(PLAIN, lf.distribution("swissre", c=3), "60%")
    assert model.by_band("4m xs 1m").loss.tolist() == pytest.approx(by_band())
    assert model.price("unlimited xs 0").expected_loss == pytest.approx(0.6 * PREMIUM.sum())
    above = model.price("5m xs 9m")
    assert above.expected_loss == 0 and above.notices[0].code == "above_the_profile"


LAYOUTS = {
    "labels and totals": """Property profile,,,
        SI band,No. of risks,Total sum insured,Gross premium
        "0 - 1,000,000","4,000","1,600,000,000","3,000,000"
        "1,000,001 - 2,000,000",900,"1,260,000,000","1,900,000"
        "2,000,001 - 5,000,000",260,"780,000,000","1,200,000"
        "Over 5,000,000",60,"540,000,000","550,000"
        Total,"5,220","4,180,000,000","6,650,000\"""",
    "edges": """From,To,Policies,TSI,Avg TSI,Premium,Rate %
        0,1000000,4000,1600000000,400000,3000000,0.19
        1000000,2000000,900,1260000000,1400000,1900000,0.15
        2000000,5000000,260,780000000,3000000,1200000,0.15
        5000000,unlimited,60,540000000,9000000,550000,0.1
        ,,5220,4180000000,,6650000,""",
    "a total that only its band tells": """Sum insured band,Number of risks,Sum insured,GWP
        up to 1m,4000,1600000000,3000000
        1-2m,900,1260000000,1900000
        2m - 5m,260,780000000,1200000
        5m - 20m,60,540000000,550000
        20m - 50m,0,0,0""",
    "units": """Upper limit (m),Risks,Average sum insured (m),Premium (000s)
        1,4000,0.4,"3,000"
        2,900,1.4,"1,900"
        5,260,3,"1,200"
        20,60,9,550""",
    "totals without that word": """Band,Number,Average sum insured,Premium TEUR
        0 - 1m,4000,400000,3000
        1m - 2m,900,1400000,1900
        ,4900,583673,4900
        2m - 5m,260,3000000,1200
        5m - 20m,60,9000000,550
        All bands,5220,800766,6650""",
    "risks called Total": """Insured,Sum insured 100%,Net retention,Max loss,Premium
        Total SA,400000,100000,5,3000000
        Mill,1400000,100000,5,1900000
        ,3000000,100000,5,1200000
        Total Energies,9000000,100000,5,550000
        Cancelled,5000000,100000,5,-150""",
    "short amounts": """Sum insured,Risks,Premium
        400k,4000,3m
        1.4m,900,1.9m
        3m,260,1.2m
        9m,60,550k""",
    "German": """Band;Anzahl;Avg sum insured;Prämie
        bis 1.000.000;4.000;400.000;3.000.000,00
        1.000.001 bis 2.000.000;900;1.400.000;1.900.000,00
        2.000.001 bis 5.000.000;260;3.000.000;1.200.000,00
        über 5.000.000;60;9.000.000;550.000,00""",
}


def written(text, folder):
    (folder / "p.csv").write_text("\n".join(line.strip() for line in text.splitlines()), "utf-8")
    return folder / "p.csv"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_profiles_as_brokers_send_them(layout, tmp_path):
    assert rate(written(LAYOUTS[layout], tmp_path)) == pytest.approx(by_band().sum())


def test_a_workbook_and_headings_that_are_named(tmp_path):
    with pd.ExcelWriter(file := tmp_path / "submission.xlsx") as book:
        pd.DataFrame({"Year": [2023, 2024], "Premium": [1, 2]}).to_excel(book, sheet_name="Income")
        PLAIN.to_excel(book, sheet_name="Profile", index=False, startrow=2)
        PLAIN.set_axis(["A", "N", "P"], axis=1).to_excel(book, sheet_name="Terse", index=False)
    for name in (file, f"{file}#sheet=Terse,average=A,premium=P"):
        assert rate(name) == pytest.approx(by_band().sum())


@pytest.mark.parametrize("order", [1, -1])
def test_a_band_with_one_edge_runs_from_the_next(order):
    middles = by_band((LOW + HIGH) / 2).sum()
    for name, bands in (("To", HIGH), ("Band", [f"Up to {edge:,.0f}" for edge in HIGH])):
        assert rate(pd.DataFrame({name: bands, "Premium": PREMIUM})[::order]) == pytest.approx(
            middles
        )


@pytest.mark.parametrize(
    ("profile", "doubt"),
    [
        (PLAIN.eval("Premium = Premium / 1000"), "Check the units"),
        (PLAIN.assign(Year=2024), "'Year' was passed over"),
        (pd.DataFrame({"Total sum insured": SIZES * RISKS, "Premium": PREMIUM}), "as one risk"),
    ],
)
def test_doubts_about_a_profile(profile, doubt):
    [notice] = lf.exposure(profile, "swissre(3)", 0.6).notices
    assert doubt in notice.text


def test_shares_that_do_not_end_at_one_are_not_taken_for_money():
    with pytest.raises(lf.InputError, match="must end at 1"):
        rate(PLAIN, "lognormal(-3,1)")


def test_an_exposure_curve_in_per_cent():
    shares = np.array([0, 1 / 9, 1 / 3, 5 / 9, 5 / 7, 1])
    table = pd.DataFrame({"% of sum insured": 100 * shares, "G": below(shares)})
    assert rate(PLAIN, table) == pytest.approx(by_band().sum())


def test_band_labels_take_the_unit_of_their_heading():
    bands = ["0 - 1,000", "1,000 - 2,000", "2,000 - 5,000", "5,000 - 20,000"]
    profile = pd.DataFrame({"Sum insured band (000s)": bands, "Premium": PREMIUM})
    assert rate(profile) == pytest.approx(by_band((LOW + HIGH) / 2).sum())


def test_bands_alone_stand_at_their_middles():
    model = lf.exposure(
        pd.DataFrame({"From": LOW, "To": HIGH, "Premium": PREMIUM}), "swissre(3)", 0.6
    )
    assert model.price("4m xs 1m").expected_loss == pytest.approx(by_band((LOW + HIGH) / 2).sum())
    assert [notice.code for notice in model.notices] == ["profile"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Band,Premium\n0 - 1m,5\nover 1m,7", "Row 3 has a premium but no size"),
        ("Sum insured,Risks,Premium\n9000000,3,5000\n8000000,2,7000", "average=Sum insured"),
        ("Limit,Written premium,Earned premium\n1000,5,5\n2000,7,7", "Several columns.*premium"),
        ("Limit,Risks\n1000,5\n2000,7", "No column gives the premium"),
        ("Limit,Premium\n1000,5\n-2000,7", "Row 3 has a negative limit"),
        ("Limit,Premium\n1000,5\nlarge,7\n3000,1", "Row 3 has 'large'"),
        ("Band,Average limit,Premium\n0 - 1m,400,5\n1m - 2m,1400,7", "outside its band"),
    ],
)
def test_profiles_that_are_refused(text, message, tmp_path):
    with pytest.raises(lf.InputError, match=message):
        rate(written(text, tmp_path))


def test_a_deductible_lies_inside_the_sum_insured_and_a_limit_above_its_attachment():
    def expected(values):
        top, bottom = (below((2e5 + x) / values) for x in (5e6, 1e6))
        return np.sum(0.6 * PREMIUM * (top - bottom) / (1 - below(2e5 / values)))

    assert rate(PLAIN.assign(Deductible=2e5)) == pytest.approx(expected(SIZES))
    excess = pd.DataFrame({"Limit": SIZES, "Attachment": 2e5, "Premium": PREMIUM})
    assert rate(excess) == pytest.approx(expected(SIZES + 2e5))


def test_a_curve_in_money_is_capped_at_each_limit():
    attachments, power = np.array([0, 1e6, 0, 5e6]), np.log2(1.2)
    profile = pd.DataFrame({"Limit": SIZES, "Attachment": attachments, "Premium": PREMIUM})
    none, low, high, whole = (
        (attachments + np.minimum(x, SIZES)) ** power for x in (0, 1e6, 5e6, np.inf)
    )
    expected = np.sum(0.6 * PREMIUM * (high - low) / (whole - none))
    assert rate(profile, "riebesell(0.2)") == pytest.approx(expected)
    capped = lf.exposure(profile, "riebesell(0.2)", 0.6).price("4m xs 1m, aal 400m")
    assert capped.annual.mean() == pytest.approx(expected, rel=1e-3)


def test_curves_from_files(tmp_path):
    text = 'Limit,ILF\n"400,000",1.000\n1m,1.300\n"1,400,000",1.400\n3m,1.7\n5m,1.9\n9m,2.1'
    expected = 0.6 * PREMIUM @ [0, 0.1 / 1.4, 0.4 / 1.7, 0.6 / 2.1]
    assert rate(PLAIN, written(text, tmp_path)) == pytest.approx(expected)
    shares = lf.distribution("swissre(3)").ppf((np.arange(5000) + 0.5) / 5000)
    (result := lf.compare(shares, "mbbefd")).save(tmp_path / "result.json")
    for curve in (result, tmp_path / "result.json", f"{tmp_path}#model=recommended"):
        assert rate(PLAIN, curve) == pytest.approx(by_band().sum(), rel=0.02)


def test_annual_terms_match_simulated_years():
    rng, years = np.random.default_rng(0), 200_000
    mean = np.log(G * B) * (1 - B) / (np.log(B) * (1 - G * B))
    totals = np.zeros(years)
    for size, premium in zip(SIZES[1:], PREMIUM[1:], strict=True):
        counts = rng.poisson(0.6 * premium / size / mean, years)
        chances = np.maximum(rng.random(counts.sum()), 1 / G)
        losses = size * (1 - np.log(((1 - B) / chances - 1 + G * B) / (G - 1)) / np.log(B))
        totals += np.bincount(
            np.repeat(np.arange(years), counts), (losses - 1e6).clip(0, 1e6), years
        )
    quote = lf.exposure(PLAIN, "swissre(3)", 0.6).price("1m xs 1m, aad 200k, 1 at 100%")
    ceded = (totals - 2e5).clip(0, 2e6)
    assert quote.expected_loss == pytest.approx(ceded.mean(), rel=0.015)
    assert quote.premium == pytest.approx(
        ceded.mean() / (1 + ceded.clip(0, 1e6).mean() / 1e6), 0.015
    )


def test_many_single_risks_are_pooled_without_loss():
    rng = np.random.default_rng(0)
    sizes = rng.lognormal(13.5, 1.2, 20_000)
    premium = sizes * rng.uniform(1e-3, 3e-3, sizes.size)
    model = lf.exposure(pd.DataFrame({"TIV": sizes, "Premium": premium}), "swissre(3)", 0.6)
    each, table = by_band(sizes, premium), model.by_band("4m xs 1m").set_index("band")
    assert table.loss.sum() == pytest.approx(each.sum(), rel=1e-4)
    own = (sizes > 2e6) & (sizes <= 5e6)
    assert table.loc["up to 5m"].tolist() == pytest.approx(
        [own.sum(), premium[own].sum(), each[own].sum()], 1e-4
    )
    assert model.price(lf.Layer(1e6, sizes.max())).expected_loss == 0


def test_the_command(tmp_path):
    file = written(LAYOUTS["labels and totals"], tmp_path)
    flags = [
        "exposure",
        file,
        "--curve",
        "swissre(3)",
        "--loss-ratio",
        "60%",
        "--layer",
        "4m xs 1m",
    ]
    [row] = document(*flags, "--loading", "20%")["layers"]
    assert row["by_band"] == pytest.approx(by_band())
    assert row["loaded_premium"] == pytest.approx(1.2 * by_band().sum())
    printed = " ".join(succeed(*flags).stdout.split())
    assert "Over 5,000,000 60 550,000" in printed and "It left out 1 total." in printed
    assert "needs --loss-ratio" in refusal(*flags[:4])
    assert "such as 60% or 0.6" in refusal(*flags[:4], "--loss-ratio", "60")
