# A repository's own image, for the tests: Debian with Python and a PostgreSQL client, and no git, Node, jq or curl.
# Like many real images, it has an entry point, a user, a folder and variables that a step must cope with.
ARG BASE=debian:bookworm-slim
FROM ${BASE}
RUN apt-get update \
 && apt-get install -y --no-install-recommends python3 python3-psycopg2 \
 && rm -rf /var/lib/apt/lists/* /usr/local/bin/* /usr/local/lib/node_modules \
 && if getent passwd node >/dev/null; then userdel --remove node; fi \
 && useradd --uid 4000 --create-home app \
 && chmod 700 /home/app
ENV PATH=/opt/toolchain/bin:/usr/local/bin:/usr/bin:/bin HOME=/home/app PYTHONDONTWRITEBYTECODE=1
USER app
WORKDIR /home/app
ENTRYPOINT ["python3"]
