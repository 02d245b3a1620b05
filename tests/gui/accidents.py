"""What can happen to a run that is under way."""

import multiprocessing

import addon_utils
import bpy
import driver
from addon import (
    active,
    assert_kept_the_best,
    is_running,
    iterations,
    mid_run,
    record,
    shape,
)
from driver import ADDON, call, pause, press, wait_for


def deleted_mid_run():
    start = yield from mid_run()
    yield from press("DEL")
    yield from wait_for(lambda: not is_running())
    assert not bpy.context.scene.objects
    yield from press("Z", ctrl=True)
    yield from wait_for(active)
    assert shape() == start


def renamed_and_pressed_again_mid_run():
    yield from mid_run()
    active().name, done = "Renamed", iterations()
    assert not call(bpy.ops.shellads.optimize.poll)
    yield from wait_for(lambda: iterations() > done + 1)
    yield from press("ESC")
    yield from wait_for(lambda: not is_running())
    assert_kept_the_best()


def undone_by_key_mid_run():
    start = yield from mid_run()
    yield from press("Z", ctrl=True)
    yield from wait_for(lambda: not is_running() and shape() == start)
    yield from press("Z", ctrl=True, shift=True)
    yield from wait_for(lambda: shape() != start)
    assert_kept_the_best()


def undone_from_the_menu_mid_run():
    start = yield from mid_run()
    call(bpy.ops.ed.undo)
    yield from pause()
    assert not is_running()
    call(bpy.ops.ed.redo)
    yield from pause()
    assert shape() == start


def edit_mode_mid_run():
    yield from mid_run()
    yield from press("TAB")
    yield from wait_for(lambda: not is_running())
    assert active().mode == "EDIT"
    yield from press("TAB")
    assert_kept_the_best()


def saved_and_opened_mid_run():
    yield from mid_run()
    path = str(driver.OUT / "mid_run.blend")
    call(bpy.ops.wm.save_as_mainfile, filepath=path)
    done = iterations()
    yield from wait_for(lambda: iterations() > done)
    call(bpy.ops.wm.open_mainfile, filepath=path)
    yield from pause()
    assert not is_running()
    assert iterations() == done
    assert not active().shellads.is_stale
    assert_kept_the_best()


def worker_dies_mid_run():
    yield from mid_run()
    (worker,) = multiprocessing.active_children()
    worker.kill()
    yield from wait_for(lambda: not is_running())
    yield from press("ESC")
    assert record()["run"]["stop_reason"].startswith("failed")
    assert_kept_the_best()


def disabled_mid_run():
    yield from mid_run()
    call(bpy.ops.preferences.addon_disable, module=ADDON)
    yield from pause(10)
    assert not multiprocessing.active_children()
    call(bpy.ops.preferences.addon_enable, module=ADDON)
    yield from pause()
    assert not is_running()
    assert_kept_the_best()
    assert not addon_utils._extensions_warnings_get()


ACCIDENTS = [value for name, value in list(globals().items()) if name.endswith("_mid_run")]
