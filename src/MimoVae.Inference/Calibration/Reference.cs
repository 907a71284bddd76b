using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MimoVae.Channels;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace MimoVae.Inference;

/// <summary>The array's measured response to a source at a known direction.</summary>
/// <param name="Place">The direction.</param>
/// <param name="Response">The response, at any scale.</param>
/// <param name="IsClear">Whether one source explains most of the capture, as far as its snapshots can show.</param>
internal sealed record Reference(Coordinates Place, ComplexVector Response, bool IsClear)
{
    /// <summary>The least share of what one source could explain beyond chance.</summary>
    private const double LeastShare = 0.5;

    private const int MostSteps = 6;

    /// <summary>The search for the apparent direction ends at a step this short.</summary>
    private const double LastStep = 1e-6;

    /// <summary>Measures the response in a capture. The array's calibration gives the noise and the offsets.</summary>
    public static Reference Of(AntennaArray array, Capture capture, Direction direction)
    {
        NoiseShape noise = array.Signal.Noise;
        var wavefront = Wavefront.Of(noise.Whiten(array.WithoutOffsets(capture)).ToMatrix());
        double byChance = 1.0 / Math.Min(capture.Elements, capture.Snapshots);
        bool isClear = capture.Snapshots == 1 || wavefront.Share - byChance >= LeastShare * (1 - byChance);
        var place = array.Signal.Space.Locate(direction);
        return new(place, noise.Root is { } root ? root * wavefront.Vector : wavefront.Vector, isClear);
    }

    /// <summary>Where an array sees this source, by Gauss–Newton steps from where it is.</summary>
    public Sighting SeenBy(BeamGrid grid)
    {
        SignalModel signal = grid.Array.Signal;
        ComplexVector measured = signal.Noise.Whiten(Response);
        Coordinates apparent = Place;
        for (int step = 1; ; step++)
        {
            // With the response scaled to the model's, the slopes that its gain cannot absorb explain the rest by least squares.
            ComplexVector steering = signal.WhitenedResponse.Steering([apparent]).Column(0);
            ComplexVector rest = (measured / GainOn(steering, measured)) - steering;
            IEnumerable<ComplexVector> unabsorbed = signal.WhitenedResponse.Slopes([apparent]).EnumerateColumns()
                .Select(slope => slope - (GainOn(steering, slope) * steering));
            var slopes = Matrix<Complex>.Build.DenseOfColumnVectors(unabsorbed);
            Matrix<double> spread = slopes.ConjugateTransposeThisAndMultiply(slopes).Real().Inverse();
            var cosines = spread * slopes.ConjugateTransposeThisAndMultiply(rest).Real();
            var move = new Coordinates(cosines[0], grid.Axes > 1 ? cosines[1] : 0);

            Coordinates next = grid.Space.Move(apparent, move);
            apparent = grid.Space.Move(apparent, Math.Min(1, Thresholds.LongestStepInBeams / grid.BeamsApart(apparent, next)) * move);
            if (move.Length < LastStep || step == MostSteps)
            {
                double freeValues = (2 * (grid.Array.Elements - 1)) - grid.Axes;
                Matrix<double> covariance = Math.Pow(rest.L2Norm(), 2) / Math.Max(1, freeValues) * spread;
                return new(grid.Space.StepBetween(Place, apparent), signal.Space.BlockOf(covariance.ToColumnMajorArray(), sources: 1, source: 0));
            }
        }
    }

    /// <summary>The measured response less an array's, in the scale of the array's.</summary>
    public ComplexVector DepartureFrom(AntennaArray array)
    {
        NoiseShape noise = array.Signal.Noise;
        ComplexVector steering = array.Signal.Response.Steering([Place]).Column(0);
        return (Response / GainOn(noise.Whiten(steering), noise.Whiten(Response))) - steering;
    }

    private static Complex GainOn(ComplexVector steering, ComplexVector vector) =>
        steering.ConjugateDotProduct(vector) / steering.ConjugateDotProduct(steering);

    /// <param name="Error">The apparent direction less the true one.</param>
    /// <param name="Covariance">What the response's misfit leads one to expect of that error.</param>
    internal readonly record struct Sighting(Coordinates Error, DirectionCovariance Covariance);
}
