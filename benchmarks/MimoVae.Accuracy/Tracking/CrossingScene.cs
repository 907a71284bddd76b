using MimoVae.Channels;

namespace MimoVae.Accuracy;

/// <summary>
/// One run of the tracking scenario: three users on gentle curves at up to 0.15° a capture, and a fourth who comes and
/// goes. Paths are drawn again until they stay within ±60°, the three cross at least twice, and no crossing is slower than
/// 0.03° a capture. Nothing else keeps users apart: they may start together, touch without crossing, or meet in threes.
/// </summary>
internal sealed class CrossingScene
{
    public const int Captures = 600;

    private const double FastestRate = 0.15;
    private const double SlowestCrossing = 0.03;
    private const double SectorDegrees = 60;
    private const int FewestCrossings = 2;
    private const int LastingUsers = 3;

    private readonly int _seed;
    private readonly Curve[] _curves;

    public CrossingScene(int seed)
    {
        _seed = seed;
        var random = new Random(seed);
        do
        {
            int arrival = random.Next(50, 250);
            Curve visitor = Curve.Draw(random, arrival, departure: arrival + random.Next(150, 300));
            _curves = [.. Enumerable.Range(0, LastingUsers).Select(_ => Curve.Draw(random, 0, Captures)), visitor];
            Crossings = [.. FindCrossings()];
        }
        while (Crossings.Count(crossing => crossing.Second < LastingUsers) < FewestCrossings
            || Crossings.Any(crossing => crossing.Rate < SlowestCrossing));
    }

    public IReadOnlyList<Crossing> Crossings { get; }

    public SimulatedCapture[] Simulate(CaptureSimulator simulator)
    {
        IEnumerable<Func<int, Direction?>> paths = _curves.Select(curve => (Func<int, Direction?>)curve.DirectionAt);
        return [.. simulator.WithSeed(_seed).WithTrajectories(paths).Simulate(Captures)];
    }

    private IEnumerable<Crossing> FindCrossings() =>
        from second in Enumerable.Range(0, _curves.Length)
        from first in Enumerable.Range(0, second)
        from capture in Enumerable.Range(1, Captures - 1)
        let before = _curves[first].At(capture - 1) - _curves[second].At(capture - 1)
        let after = _curves[first].At(capture) - _curves[second].At(capture)
        where before * after < 0
        select new Crossing(first, second, capture, Math.Abs((after - before).GetValueOrDefault()));

    /// <summary>Two users change places between a capture and the one before it, at a rate in degrees a capture.</summary>
    internal sealed record Crossing(int First, int Second, int Capture, double Rate);

    /// <summary>In degrees: start + drift·t + swing·sin(frequency·t + phase).</summary>
    private sealed record Curve(
        int Arrival, int Departure, double Start, double Drift, double Swing, double Frequency, double Phase)
    {
        /// <summary>The swing has a period of 400 to 1,200 captures, and supplies up to half of the fastest rate.</summary>
        public static Curve Draw(Random random, int arrival, int departure)
        {
            while (true)
            {
                double frequency = Math.Tau / Uniform(400, 1200);
                double swingRate = Uniform(0, FastestRate / 2);
                double drift = Uniform(-1, 1) * (FastestRate - swingRate);
                double start = Uniform(-SectorDegrees, SectorDegrees) - (drift * arrival);
                var curve = new Curve(arrival, departure, start, drift, swingRate / frequency, frequency, Uniform(0, Math.Tau));
                if (Enumerable.Range(0, Captures).All(capture => Math.Abs(curve.At(capture) ?? 0) < SectorDegrees))
                {
                    return curve;
                }
            }

            double Uniform(double low, double high) => low + ((high - low) * random.NextDouble());
        }

        public double? At(int capture) => capture >= Arrival && capture < Departure
            ? Start + (Drift * capture) + (Swing * Math.Sin((Frequency * capture) + Phase))
            : null;

        public Direction? DirectionAt(int capture) => At(capture) is { } degrees ? Direction.FromDegrees(degrees) : null;
    }
}
