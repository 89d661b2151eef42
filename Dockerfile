# Any Debian image with Python 3.11 or newer and its venv module will do.
ARG BASE_IMAGE=python:3.11-slim-bookworm

FROM ${BASE_IMAGE} AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /source
COPY requirements.txt .
RUN python3 -m venv /opt/lop && /opt/lop/bin/pip install -r requirements.txt
COPY . .
RUN /opt/lop/bin/pip install --no-deps .

FROM ${BASE_IMAGE}
# The fonts are for exported figures: Arial's metrics, and Chinese, Japanese and Korean labels.
RUN apt-get update \
    && apt-get install -y --no-install-recommends fonts-liberation fonts-wqy-microhei \
    && rm -rf /var/lib/apt/lists/* \
    && groupadd --gid 10001 lop \
    && useradd --uid 10001 --gid lop --create-home lop \
    && install -d -o lop -g lop -m 700 /data
COPY --from=build /opt/lop /opt/lop
ENV PATH=/opt/lop/bin:$PATH \
    LOP_HOST=0.0.0.0 \
    LOP_PORT=8050 \
    LOP_DATA_DIR=/data \
    MPLCONFIGDIR=/tmp/matplotlib \
    PYTHONUNBUFFERED=1
USER 10001:10001
WORKDIR /home/lop
VOLUME /data
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s \
    CMD ["python3", "-c", "import http.client, os; c = http.client.HTTPConnection('127.0.0.1', int(os.environ['LOP_PORT'])); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
CMD ["lop", "serve"]
