# An image that no step can use, for the tests: like Alpine, it has busybox and musl, and no glibc.
ARG BASE=debian:bookworm-slim
FROM ${BASE} AS files
RUN apt-get update \
 && apt-get download busybox-static musl \
 && for package in *.deb; do dpkg-deb --extract "$package" /files; done \
 && ln -s busybox /files/bin/sh

FROM scratch
COPY --from=files /files/ /
