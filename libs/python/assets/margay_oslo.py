"""Gives scripts the `oslo_config.cfg.CONF` that they find inside CloudKitty."""

from __future__ import annotations

from oslo_config import cfg


def load(files: list[str]) -> None:
    written = options_written_in(files)

    class Lenient(cfg.ConfigOpts):
        """CloudKitty registers its options, and here nobody does. Registering them all ahead would clash
        with a script that registers some by itself, so an unregistered one is read as the text in the files."""

        def _get(self, name, group=None, namespace=None):
            try:
                return super()._get(name, group, namespace)
            except cfg.NoSuchOptError:
                holder = written if group is None else written[getattr(group, "name", group)]
                if group is not None or not isinstance(holder[name], cfg.ConfigOpts.GroupAttr):
                    return holder[name]
                self.register_group(cfg.OptGroup(name))
                return super()._get(name, group, namespace)

    cfg.CONF.__class__ = Lenient
    read(cfg.CONF, files)
    register_credentials(written)


def read(conf: cfg.ConfigOpts, files: list[str]) -> None:
    conf([], project="cloudkitty", default_config_files=files, default_config_dirs=[])


def options_written_in(files: list[str]) -> cfg.ConfigOpts:
    conf = cfg.ConfigOpts()
    read(conf, files)
    sections: dict[str, dict] = {}
    for file in files:
        cfg.ConfigParser(file, sections).parse()
    for section, options in sections.items():
        group = None if section == "DEFAULT" else section.lower()
        conf.register_opts([cfg.StrOpt(name) for name in options if group or name not in conf], group)
    return conf


def register_credentials(written: cfg.ConfigOpts) -> None:
    """What keystoneauth's `load_*_from_conf_options` expect of a section with credentials."""
    try:
        from keystoneauth1 import loading
    except ImportError:
        return
    for name, section in written.items():
        if isinstance(section, cfg.ConfigOpts.GroupAttr) and ("auth_type" in section or "auth_section" in section):
            loading.register_auth_conf_options(cfg.CONF, name)
            loading.register_session_conf_options(cfg.CONF, name)
