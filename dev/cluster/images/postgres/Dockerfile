# Debian's PostgreSQL, laid out as Docker's official image is: no USER, and folders that belong to the user 999.
ARG BASE=node:24-bookworm-slim
FROM ${BASE}
# Installing the server's package would bring LLVM and Perl, which take longer than all the rest.
RUN apt-get update \
 && apt-get install -y --no-install-recommends libnss-wrapper libpq5 libreadline8 libxml2 tzdata \
 && cd /tmp && apt-get download postgresql-15 postgresql-client-15 \
 && for package in *.deb; do dpkg-deb --extract "$package" /; done \
 && rm -rf *.deb /var/lib/apt/lists/* /usr/lib/postgresql/15/lib/bitcode \
 && useradd --system --uid 999 --user-group --home-dir /var/lib/postgresql postgres \
 && install -d -o postgres -g postgres -m 3777 /var/run/postgresql \
 && install -d -o postgres -g postgres -m 1777 /var/lib/postgresql /var/lib/postgresql/data
ENV PATH=$PATH:/usr/lib/postgresql/15/bin PGDATA=/var/lib/postgresql/data
VOLUME /var/lib/postgresql/data
COPY entrypoint.sh /usr/local/bin/
ENTRYPOINT ["bash", "/usr/local/bin/entrypoint.sh"]
STOPSIGNAL SIGINT
CMD ["postgres"]
