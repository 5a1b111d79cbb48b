# This spec has been built only with Debian's rpm. It has never been built or run on RHEL or Fedora.
# The build runs "npm ci" unless the sources hold node_modules, and so needs the network.

%global program /usr/lib/pcp-dmstats
# The addon is no library for others to link with.
%global __provides_exclude_from ^%{program}/

Name:           pcp-dmstats
Version:        0.2.0
Release:        1%{?dist}
Summary:        Performance Co-Pilot agent and reports for device-mapper
License:        MIT
Source0:        %{name}-%{version}.tar.gz

BuildRequires:  device-mapper
BuildRequires:  device-mapper-devel
BuildRequires:  gcc-c++
BuildRequires:  make
BuildRequires:  nodejs >= 1:20
BuildRequires:  nodejs-devel
BuildRequires:  npm
BuildRequires:  pcp >= 6
BuildRequires:  pcp-libs-devel
BuildRequires:  python3
BuildRequires:  util-linux

Requires:        /usr/bin/node
Requires:        nodejs >= 1:20
Requires:        pcp >= 6
Requires(preun): nodejs >= 1:20
Requires(preun): pcp >= 6
Recommends:      device-mapper
Provides:        bundled(nodejs-get-east-asian-width)
Provides:        bundled(nodejs-node-gyp-build)

%description
An agent (PMDA) that serves the I/O counters, latency histograms and health of
Linux device-mapper devices and LVM volumes, with reports on them and a check
for monitoring systems. Agents for JSON and OpenMetrics sources are included.

No agent runs until "pcp-dmstats install" puts it under pmcd.

%prep
%setup -q

%build
%{?set_build_flags}
scripts/setup build

%install
node_modules/.bin/tsx scripts/packaging/stage.ts %{buildroot} >files.list
# rpm finds the libraries that a file needs, and strips it, only if it is executable.
find %{buildroot}%{program} -name '*.node' -exec chmod 755 {} +

# At the end of the transaction, when a PCP that came with it is in place.
%posttrans
/usr/bin/node %{program}/dist/install/package-hook.js upgrade || :

%preun
if [ "$1" -eq 0 ]; then
  /usr/bin/node %{program}/dist/install/package-hook.js remove ||
    echo 'An agent is still under pmcd. To take it out, run "/var/lib/pcp/pmdas/pcp-dmstats/Remove".' >&2
fi

%files -f files.list
%license LICENSE

%changelog
* Sat Jan 02 2027 The pcp-dmstats contributors <maintainers@pcp-dmstats.invalid> - 0.2.0-1
- See CHANGELOG.md for what changes and how to upgrade.

* Wed Dec 23 2026 The pcp-dmstats contributors <maintainers@pcp-dmstats.invalid> - 0.1.0-1
- Package the agents, the reports and the library.
