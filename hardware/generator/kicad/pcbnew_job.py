"""Pours, checks and plots a board: `python3 pcbnew_job.py BOARD.kicad_pcb FOLDER`.

A script of its own, because only the system's Python can import KiCad's `pcbnew`.
"""

import sys
from pathlib import Path

import pcbnew  # type: ignore[import-not-found]

_PLOTTED = ("F_Cu", "B_Cu", "F_Mask", "B_Mask", "F_SilkS", "F_Paste", "Edge_Cuts")


def pour_and_check(path: Path, report: Path) -> None:
    board = pcbnew.LoadBoard(str(path))
    pcbnew.ZONE_FILLER(board).Fill(board.Zones())
    pcbnew.SaveBoard(str(path), board)
    pcbnew.WriteDRCReport(board, str(report), pcbnew.EDA_UNITS_MILLIMETRES, True)


def plot(path: Path, folder: Path) -> None:
    board = pcbnew.LoadBoard(str(path))
    plotter = pcbnew.PLOT_CONTROLLER(board)
    options = plotter.GetPlotOptions()
    options.SetOutputDirectory(str(folder))
    options.SetPlotFrameRef(False)
    options.SetExcludeEdgeLayer(True)
    options.SetUseAuxOrigin(True)
    options.SetUseGerberProtelExtensions(True)
    options.SetUseGerberX2format(True)
    options.SetIncludeGerberNetlistInfo(True)
    options.SetPlotViaOnMaskLayer(False)
    options.SetPlotValue(False)
    options.SetDrillMarksType(pcbnew.PCB_PLOT_PARAMS.NO_DRILL_SHAPE)  # or each hole gets a dot
    inner = [f"In{n}_Cu" for n in range(1, board.GetCopperLayerCount() - 1)]
    for name in (*_PLOTTED, *inner):
        plotter.SetLayer(getattr(pcbnew, name))
        plotter.OpenPlotfile(name, pcbnew.PLOT_FORMAT_GERBER, name)
        plotter.PlotLayer()
    plotter.ClosePlot()

    drills = pcbnew.EXCELLON_WRITER(board)
    origin = board.GetDesignSettings().GetAuxOrigin()
    mirrored, short_header, one_file, metric = False, False, True, True
    drills.SetOptions(mirrored, short_header, origin, one_file)
    drills.SetFormat(metric)
    drills.CreateDrillandMapFilesSet(str(folder), True, False)


if __name__ == "__main__":
    board_path, output = (Path(word).resolve() for word in sys.argv[1:])
    pour_and_check(board_path, output / "drc.txt")
    plot(board_path, output / "gerbers")
