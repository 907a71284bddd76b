using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Builds warps from their values on a lattice over the sector.</summary>
internal sealed class Warps(BeamGrid grid)
{
    /// <summary>
    /// The lattice's step on a line and in a plane, in direction cosines. A ripple from coupling has a period of 2/3 or
    /// more.
    /// </summary>
    private const double StepOnLine = 0.05;
    private const double StepInPlane = 0.18;

    /// <summary>The lattice's points all round the horizon.</summary>
    private const int Bearings = 72;

    /// <summary>The lattice reaches this far beyond the sector. The excess over a half keeps rounding from deciding.</summary>
    private const double MarginInSteps = 0.51;

    private readonly Coordinates[] _lattice = [.. Lattice(grid)];

    /// <summary>A warp adds to the coordinates, which near the poles of a sphere is no smooth move. There the pattern stands in.</summary>
    public static bool ExistIn(DirectionSpace space) => space is not SphereSpace;

    /// <summary>
    /// Free coupling can ripple the directions and fit traffic as well, and EM ends at any such ripple. This takes it out, so that
    /// a lone source appears where the gains of a simpler calibration, which cannot ripple, would put it.
    /// </summary>
    public ArrayCalibration Straighten(ArrayCalibration calibration, ArrayCalibration simpler)
    {
        ArrayResponse response = grid.Array.WithCalibration(calibration).Signal.Response;
        var simpleGrid = new BeamGrid(grid.Array.WithCalibration(new(simpler.ElementResponses)), grid.Sector);
        Reference.Sighting[] sightings = Array.ConvertAll(
            _lattice, place => new Reference(place, response.Steering([place]).Column(0), IsClear: true).SeenBy(simpleGrid));
        Coordinates[] places = [.. _lattice.Zip(sightings, (place, sighting) => place + sighting.Error)];
        Complex[] moves = Array.ConvertAll(sightings, sighting => -MeasuredResponse.AsOutput(sighting.Error));
        return new(calibration) { Warp = Fit(places, moves) };
    }

    /// <summary>Two small warps, one after the other.</summary>
    public SmoothField? Sum(SmoothField? first, SmoothField? second) => first is null || second is null
        ? first ?? second
        : Fit(_lattice, Array.ConvertAll(_lattice, place => first.At(grid.Space, place)[0] + second.At(grid.Space, place)[0])) ?? second;

    private static IEnumerable<Coordinates> Lattice(BeamGrid grid)
    {
        if (grid.Space.IsCurved)
        {
            return Enumerable.Range(0, Bearings)
                .Select(index => new Coordinates(Math.Tau * index / Bearings, 0))
                .Where(place => grid.Space.Contains(grid.Sector, place, margin: MarginInSteps * Math.Tau / Bearings));
        }

        double step = grid.Axes == 1 ? StepOnLine : StepInPlane;
        int reach = (int)Math.Ceiling(1 / step);
        int rows = grid.Axes == 1 ? 0 : reach;
        return from row in Enumerable.Range(-rows, (2 * rows) + 1)
               from column in Enumerable.Range(-reach, (2 * reach) + 1)
               let place = new Coordinates(column * step, row * step)
               where grid.Space.Contains(grid.Sector, place, margin: MarginInSteps * step)
               select place;
    }

    private SmoothField? Fit(Coordinates[] places, Complex[] moves) =>
        FieldFit.Run(grid.Space, places, Matrix<Complex>.Build.DenseOfColumnArrays(moves), Array.ConvertAll(places, _ => 1.0), grid.Axes);
}
