"""Jobs on other machines: Dash's CeleryManager on Redis, and the worker."""

import gc
import logging
import os
import socket
from typing import Any

from dash import CeleryManager, Dash

from components import background
from lop_core.errors import InputError
from lop_core.types import State
from lop_server.managers import RESULT_SECONDS, Detached
from lop_server.settings import ServerSettings

_log = logging.getLogger(__name__)
_TIMEOUT_SECONDS = 3
# The server repeats a ticket until its job starts, so old ones need not pile up.
_TICKET_SECONDS = 60


class BrokerManager(Detached, CeleryManager):
    """Redis carries tickets only; state and results are in the shared folder."""

    elsewhere = True

    def __init__(self, url: str) -> None:
        super().__init__(_celery(url))
        self._reachable = True

    def start(self, key: str, order: State) -> str:
        from kombu.exceptions import OperationalError

        try:
            self._job_fn.apply_async((key, f"{key}-progress", [order], {}), expires=_TICKET_SECONDS)
            self._reachable = True
        except OperationalError as error:
            if self._reachable:
                _log.error("Jobs wait, because LOP_BROKER_URL cannot be reached: %s", error)
            self._reachable = False
        return key

    # A page has nothing to fetch from Redis, and so does not notice when that is down.
    def get_result(self, key: str, job: object) -> object:
        return self.UNDEFINED

    def get_updated_props(self, key: str) -> State:
        return {}

    def check_connection(self) -> None:
        from kombu.exceptions import OperationalError
        from redis import RedisError

        try:
            with self.handle.connection_for_write() as connection:
                connection.ensure_connection(max_retries=3, interval_start=1, interval_step=0)
        except (OperationalError, RedisError, ValueError) as error:
            raise InputError(
                f"Redis does not answer at LOP_BROKER_URL ({str(error).rstrip('.')}); start it, "
                "or correct the address."
            ) from error


def _celery(url: str) -> Any:
    try:
        from celery import Celery
    except ImportError as error:
        raise InputError(
            "LOP_BROKER_URL needs Celery; install it with: pip install 'celery[redis]'"
        ) from error
    celery = Celery("lop", broker=url, backend=url, set_as_current=False)
    celery.conf.update(
        accept_content=["json"],
        task_default_queue="lop",
        task_ignore_result=True,
        task_publish_retry=False,
        result_expires=RESULT_SECONDS,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={"socket_connect_timeout": _TIMEOUT_SECONDS, "max_retries": 0},
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_prefetch_multiplier=1,
        worker_max_tasks_per_child=1,  # gives back a job's memory and its lowered priority
    )
    return celery


def work(settings: ServerSettings) -> None:
    if not settings.broker_url:
        raise InputError("A worker needs LOP_BROKER_URL; set it to the dashboard's Redis address.")
    if not (settings.data_dir / "workspace.json").exists():
        raise InputError(
            f"{settings.data_dir} is not a dashboard's data folder; start the dashboard first, "
            "and set LOP_DATA_DIR to the same, shared folder."
        )
    manager = BrokerManager(settings.broker_url)
    manager.check_connection()
    background.register(Dash(__name__, background_callback_manager=manager), settings.workspace())
    manager.adopt_callback()
    gc.freeze()
    # A process for every job beside those on splits, so that no fit waits behind a split.
    concurrency = settings.quotas.jobs + settings.quotas.processes
    _log.info("Waiting for jobs")
    manager.handle.worker_main(
        [
            "--quiet",
            "worker",
            f"--concurrency={concurrency}",
            f"--hostname=lop-{os.getpid()}@{socket.gethostname()}",
            "--without-gossip",
            "--without-mingle",
            "--without-heartbeat",
        ]
    )
