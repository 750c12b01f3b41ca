"""The signs, codes and words that may stand beside an amount."""

from __future__ import annotations

import re
import unicodedata

# ISO 4217, with the withdrawn codes that old claims are still kept in.
_CODES = """
aed afn all amd ang aoa ars ats aud awg azn bam bbd bdt bef bgn bhd bif bmd bnd bob brl bsd btn bwp
byn byr bzd cad cdf chf clf clp cnh cny cop crc cup cve cyp czk dem djf dkk dop dzd eek egp ern esp
etb eur fim fjd fkp frf gbp gel ghs gip gmd gnf grd gtq gyd hkd hnl hrk htg huf idr iep ils inr iqd
irr isk itl jmd jod jpy kes kgs khr kmf kpw krw kwd kyd kzt lak lbp lkr lrd lsl ltl luf lvl lyd mad
mdl mga mkd mmk mnt mop mru mtl mur mvr mwk mxn myr mzn nad ngn nio nlg nok npr nzd omr pab pen pgk
php pkr pln pte pyg qar ron rsd rub rwf sar sbd scr sdg sek sgd shp sit skk sle sll sos srd ssp stn
svc syp szl thb tjs tmt tnd top try ttd twd tzs uah ugx usd uyu uzs vef ves vnd vuv wst xaf xcd xcg
xof xpf yer zar zmw zwg zwl
"""
# Each sign or word, without its dots, and the currencies that it can mean.
_LOCAL = """
$=usd,cad,aud,nzd,sgd,hkd,mxn,ars,clp,cop,twd,uyu,jmd,ttd,bbd,bsd,bmd,fjd,nad,xcd,dop,brl
us$=usd $us=usd u$s=usd dollar=usd,cad,aud,nzd dollars=usd,cad,aud,nzd c$=cad,nio ca$=cad
$ca=cad a$=aud au$=aud nz$=nzd s$=sgd hk$=hkd nt$=twd mx$=mxn r$=brl n$=nad rd$=dop €=eur
euro=eur euros=eur £=gbp,egp pounds=gbp e£=egp le=egp,sle ¥=jpy,cny 円=jpy yen=jpy 元=cny,twd
rmb=cny yuan=cny cn¥=cny jp¥=jpy ₩=krw 원=krw won=krw ₹=inr rs=inr,pkr,lkr,npr,mur,scr
रु=inr,npr रू=inr,npr rupees=inr,pkr,lkr,npr ৳=bdt tk=bdt rp=idr rm=myr ฿=thb บาท=thb baht=thb
₫=vnd đ=vnd vnđ=vnd ₱=php ₽=rub руб=rub,byn р=rub,byn rur=rub ₴=uah грн=uah ₸=kzt тг=kzt
лв=bgn дин=rsd din=rsd ден=mkd сом=kgs сум=uzs zł=pln zl=pln kč=czk kc=czk ft=huf lei=ron,mdl
kn=hrk km=bam lek=all lekë=all ₺=try tl=try kr=sek,nok,dkk,isk dkr=dkk nkr=nok skr=sek
kroner=nok,dkk kronor=sek fr=chf,xof,xaf sfr=chf frs=chf,xof,xaf dm=dem ₪=ils nis=ils שח=ils
ksh=kes kshs=kes ush=ugx ushs=ugx tsh=tzs tshs=tzs sh=kes,ugx,tzs shs=kes,ugx,tzs ₦=ngn
naira=ngn gh₵=ghs gh¢=ghs ghc=ghs ₵=ghs br=etb,byn birr=etb cfa=xof,xaf fcfa=xof,xaf frw=rwf
kz=aoa mt=mzn ar=mga dh=mad,aed dhs=mad,aed da=dzd dt=tnd kd=kwd bd=bhd jd=jod ro=omr sr=sar
qr=qar s/=pen bs=bob,ves gs=pyg ₲=pyg ₡=crc pesos=mxn,ars,clp,cop,php رس=sar دإ=aed دك=kwd
دب=bhd دا=jod دأ=jod دت=tnd دج=dzd دم=mad دع=iqd دل=lyd جم=egp رق=qar رع=omr ریال=irr,sar
ريال=sar,qar,omr,yer,irr درهم=aed,mad جنيه=egp دينار=kwd,bhd,jod,tnd,iqd,dzd,lyd تومان=irr
"""
# After a number these letters would more likely mean thousands, or pence.
_ONLY_BEFORE = {"r": "zar", "k": "zmw,mwk,pgk,mmk", "n": "ngn", "p": "bwp,php", "q": "gtq"}
_THREE_DECIMALS = frozenset({"bhd", "iqd", "jod", "kwd", "lyd", "omr", "tnd", "clf"})

_MEANINGS = {code: code for code in _CODES.split()} | {
    sign: codes for sign, _, codes in (entry.partition("=") for entry in _LOCAL.split())
}


def currencies(text: str, before: bool = True) -> frozenset[str] | None:
    """The currencies that `text` can mean, or None if it names none."""
    sign = re.sub(r"[\s.\"״]", "", text).casefold()
    if codes := _MEANINGS.get(sign) or (before and _ONLY_BEFORE.get(sign)):
        return frozenset(codes.split(","))
    symbols = [letter for letter in sign if unicodedata.category(letter) == "Sc"]
    if len(symbols) != 1 or symbols == ["¢"]:
        return None
    letters = sign.replace(symbols[0], "")
    if letters in _MEANINGS:  # "USD $"
        return frozenset(_MEANINGS[letters].split(","))
    # Other dollars and pounds put their country first; "k€" and "M$" are multiples.
    is_national = sign.endswith(("$", "£")) and letters.isalpha() and len(letters) <= 3
    if not letters or (is_national and letters not in ("k", "m", "mm", "mn", "b", "bn", "t")):
        return frozenset({sign})
    return None


def may_have_three_decimals(codes: frozenset[str]) -> bool:
    return not codes.isdisjoint(_THREE_DECIMALS)
