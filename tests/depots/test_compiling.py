"""Trouble with numba or its cache never ends a solve, or spoils one. No test compiles the real kernel."""

import shutil
import subprocess
import sys
import tempfile
from threading import Event

import pytest

import railsite
from railsite import runs
from railsite.depots.lagrangian import kernel_cache, loading
from railsite.progress import NOT_READY, Monitor
from small_cases import Enumeration, random_tables

TABLES = random_tables(0, "growth")


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty cache, a loader that has not started, and a compiler that only writes a file."""
    monkeypatch.setenv("RAILSITE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(loading, "_loader", loading.cache(loading.Loader))
    compiled = []

    def compile_kernel(folder):
        if folder is None or not kernel_cache.is_filled(folder):
            compiled.append(folder)
        if folder:
            (folder / "code.nbc").write_bytes(b"machine code")
            (folder / "checksum").write_bytes(kernel_cache._checksum(folder))
        return "kernel"

    monkeypatch.setattr(kernel_cache, "compile_kernel", compile_kernel)
    monkeypatch.setattr(loading, "_start_compiler", lambda folder: kernel_cache.fill())
    return compiled


@pytest.mark.parametrize("damage", [b"", bytes(12)])
def test_a_damaged_cache_is_compiled_again_once(cache, damage):
    assert loading.Loader().kernel(Monitor()) == "kernel"
    (kernel_cache.cache_folder() / "code.nbc").write_bytes(damage)
    assert [loading.Loader().kernel(Monitor()) for _ in range(2)] == ["kernel"] * 2
    assert cache == [kernel_cache.cache_folder()] * 2


def test_the_cache_follows_the_content_of_every_source_and_not_their_place(cache, tmp_path, monkeypatch):
    folders = [kernel_cache.cache_folder()]
    copies = [tmp_path / source.name for source in kernel_cache.SOURCES]
    for source, copy in zip(kernel_cache.SOURCES, copies, strict=True):
        shutil.copy(source, copy)
    monkeypatch.setattr(kernel_cache, "SOURCES", copies)
    assert kernel_cache.cache_folder() == folders[0]
    for copy in copies:
        copy.write_bytes(copy.read_bytes() + b"\n")
        folders.append(kernel_cache.cache_folder())
    assert len(set(folders)) == len(copies) + 1
    assert tmp_path / "arrays.py" in copies


def test_an_unusable_cache_gives_way_to_the_temporary_folder(cache, tmp_path, monkeypatch):
    (tmp_path / "cache").write_text("not a folder")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    assert [loading.Loader().kernel(Monitor()) for _ in range(2)] == ["kernel"] * 2
    assert [folder.parent.parent for folder in cache] == [tmp_path]


def test_one_compiler_runs_at_a_time_and_outlives_a_solve_with_no_time(tmp_path, monkeypatch):
    started = []
    monkeypatch.setattr(subprocess, "Popen", lambda command, **how: started.append(how["start_new_session"]))
    with kernel_cache.lock(tmp_path) as is_free:
        assert is_free
        loading._start_compiler(tmp_path)
    assert not started
    loading._start_compiler(tmp_path)
    assert started == [True]


def test_a_solve_that_waited_for_the_compiler_fills_the_cache_and_answers_no_later_request(
    cache, monkeypatch
):
    released, load = Event(), loading._load
    monkeypatch.setattr(loading, "_load", lambda *arguments: released.wait(30) and load(*arguments))
    case = railsite.case_from_tables(TABLES)
    result = railsite.solve(case, time_limit=0)
    released.set()
    assert kernel_cache.is_filled(kernel_cache.cache_folder())
    assert NOT_READY in result.info.notes
    runs.save("depots", result)
    assert runs.find("depots", case, result.options) is None


@pytest.mark.parametrize("objective", ["worst", "expected"])
@pytest.mark.parametrize("trouble", ["not installed", "NUMBA_DISABLE_JIT", "OSError: no llvmlite"])
def test_without_numba_the_optimum_is_found_and_the_result_says_so(cache, monkeypatch, trouble, objective):
    def broken(folder):
        raise OSError("no llvmlite")

    monkeypatch.setattr(kernel_cache, "compile_kernel", broken)
    monkeypatch.setattr(loading, "_start_compiler", lambda folder: None)
    if trouble == "not installed":
        monkeypatch.setitem(sys.modules, "numba", None)
    elif trouble == "NUMBA_DISABLE_JIT":
        monkeypatch.setenv(trouble, "1")
    result = railsite.solve(railsite.case_from_tables(TABLES), gap=0, objective=objective)
    assert result.cost == pytest.approx(Enumeration(TABLES).optimum(objective, True), rel=1e-7)
    assert [note for note in result.info.notes if "numba" in note and trouble in note]
