"""For each of ParaView's XDMF readers, prints the times, then x, y, z and J of the last points."""

import json
import sys
from pathlib import Path

from paraview import simple

index = [str(Path(sys.argv[1]).resolve())]
for reader in (simple.XDMFReader(FileNames=index), simple.Xdmf3ReaderT(FileName=index)):
    numbers: list[float] = list(reader.TimestepValues)
    reader.UpdatePipeline(numbers[-1])
    # Not servermanager.Fetch, which garbles the coordinates of a rectilinear mesh in ParaView 5.11.
    mesh = reader.GetClientSideObject().GetOutputDataObject(0)
    current = mesh.GetPointData().GetArray("J")
    for point in range(mesh.GetNumberOfPoints()):
        numbers += [*mesh.GetPoint(point), current.GetValue(point)]
    print(json.dumps(numbers))
