"""Reads cases as JSON, and prints what oslo.policy decides for each under CloudKitty's own defaults."""

import json
import sys
import warnings
from typing import Any

from cloudkitty.common import policies
from oslo_config import cfg
from oslo_policy import opts, policy


def decide(case: dict[str, Any]) -> dict[str, list[bool]]:
    conf = cfg.ConfigOpts()
    conf(args=[], default_config_files=[], default_config_dirs=[])
    opts.set_defaults(conf, policy_file=case["file"], enforce_new_defaults=not case["legacy"])
    enforcer = policy.Enforcer(conf)
    enforcer.register_defaults(policies.list_rules())
    enforcer.load_rules()
    return {
        name: [bool(enforcer.enforce(name, target, dict(caller))) for caller, target in case["questions"]]
        for name in sorted(enforcer.rules)
    }


warnings.simplefilter("ignore")
json.dump([decide(case) for case in json.load(sys.stdin)], sys.stdout)
