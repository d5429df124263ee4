"""The settings under which Excel will not run an unsigned add-in from XLSTART."""

import sys

from ratingdesk_engine.messages import say

_SECURITY = r"Microsoft\Office\16.0\Excel\Security"  # 16.0 is every Excel since 2016
# Each setting by its label in the Trust Center, with its place in the registry.
_BLOCKING = {
    "Disable all Application Add-ins": (_SECURITY, "DisableAllAddins"),
    "Require Application Add-ins to be signed": (_SECURITY, "RequireAddinSig"),
    "Disable all Trusted Locations": (rf"{_SECURITY}\Trusted Locations", "AllLocationsDisabled"),
}


def _user_setting(key: str, name: str) -> object:
    if sys.platform == "win32":
        import winreg

        try:
            with winreg.OpenKey(winreg.HKEY_CURRENT_USER, key) as opened:
                return winreg.QueryValueEx(opened, name)[0]
        except OSError:
            return None
    return None


def blocking_settings() -> list[str]:
    found: list[str] = []
    for label, (key, name) in _BLOCKING.items():
        policy = _user_setting(rf"Software\Policies\{key}", name)
        if policy:
            found.append(say("setup.doctor.on_by_policy", setting=label))
        elif policy is None and _user_setting(rf"Software\{key}", name):
            found.append(say("setup.doctor.on", setting=label))
    return found
