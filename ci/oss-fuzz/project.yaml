# Whoever submits the project fills in the first three, and the address in the Dockerfile.
homepage: FILL_IN_THE_REPOSITORY_ADDRESS
main_repo: FILL_IN_THE_REPOSITORY_ADDRESS
primary_contact: FILL_IN_THE_CONTACT_ADDRESS
language: c
fuzzing_engines:
  - libfuzzer
  - afl
sanitizers:
  - address
  - undefined
  - memory
architectures:
  - x86_64
