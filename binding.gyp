# CMakeLists.txt is the one description of the native build. This file only links its result, for
# prebuildify: see scripts/link-prebuild.sh, which puts the linker's flags beside it.
{
  'targets': [
    {
      'target_name': 'weir',
      'libraries': ['@../link-flags.txt'],
      'default_configuration': 'Release',
      'configurations': {'Release': {}},
    },
  ],
}
