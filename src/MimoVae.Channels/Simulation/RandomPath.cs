namespace MimoVae.Channels;

/// <summary>
/// A smooth path in a scenario's sector. Each of its angles swings between the sector's limits, or goes right round.
/// </summary>
internal sealed class RandomPath
{
    private readonly Sector _sector;
    private readonly DirectionSpace _space;
    private readonly Swing _first;
    private readonly Swing? _elevation;

    /// <param name="scenario">The sector and the fastest rate.</param>
    /// <param name="random">Draws the path.</param>
    /// <param name="start">The first direction; null to draw it.</param>
    public RandomPath(Scenario scenario, SeededRandom random, Direction? start)
    {
        _sector = scenario.Sector;
        _space = scenario.Array.Signal.Space;

        // Two angles share the speed, and a cone holds only the square that is √2 narrower than its limits.
        double rate = scenario.FastestRate.GetValueOrDefault().Radians / Math.Sqrt(_space.Axes);
        double share = _sector.IsCone ? 1 / Math.Sqrt(_space.Axes) : 1;
        Angle? firstStart = scenario.Array.MeasuresBearings ? start?.Bearing : start?.Azimuth;
        _first = new Swing(share * _sector.MinimumAzimuth, share * _sector.MaximumAzimuth, firstStart, rate, random);
        if (_space.HasElevation)
        {
            _elevation = new Swing(
                share * _sector.MinimumElevation, share * _sector.MaximumElevation, start?.Elevation, rate, random);
        }
    }

    public Direction At(int capture)
    {
        double first = _first.At(capture);
        double elevation = _elevation?.At(capture) ?? 0;
        Coordinates place = _space.IsCurved
            ? new Coordinates(first, elevation)
            : new Coordinates(Math.Sin(first) * Math.Cos(elevation), Math.Sin(elevation));
        return _space.ToDirection(_space.Normalise(place));
    }

    /// <summary>
    /// One angle: middle + reach·sin(phase + distance/reach), or start + distance on a whole turn. The distance grows at a
    /// pace that itself varies slowly, between a third of its highest value and all of it.
    /// </summary>
    private sealed class Swing
    {
        /// <summary>The pace is proportional to 1 + this · cos(…).</summary>
        private const double PaceVariation = 0.5;

        /// <summary>A path's highest pace is drawn between this share of the fastest rate and all of it.</summary>
        private const double LeastPaceShare = 0.5;

        /// <summary>
        /// The pace repeats after the time that the fastest rate needs for between these angles, in radians.
        /// </summary>
        private const double ShortestCycle = 1;
        private const double LongestCycle = 2;

        /// <summary>
        /// A path turns at this share of the way to the sector's edge, where an estimate would be cut off.
        /// </summary>
        private const double UsedShare = 0.9;

        private readonly bool _goesRound;
        private readonly double _middle;
        private readonly double _reach;
        private readonly double _start;
        private readonly double _meanPace;
        private readonly double _paceFrequency;
        private readonly double _pacePhase;

        public Swing(Angle minimum, Angle maximum, Angle? start, double fastestRate, SeededRandom random)
        {
            double middle = (minimum + maximum).Radians / 2;
            _goesRound = (maximum - minimum).Radians >= Math.Tau;
            double reach = (_goesRound ? 1 : UsedShare) * (maximum - minimum).Radians / 2;
            double drawn = middle + random.NextUniform(-reach, reach);
            _start = middle + Turns.Shortest((start?.Radians ?? drawn) - middle);

            // A given start may lie outside the limits, which then widen to hold it.
            double low = Math.Min(middle - reach, _start);
            double high = Math.Max(middle + reach, _start);
            _middle = (low + high) / 2;
            _reach = (high - low) / 2;

            double sign = random.NextIndex(2) == 0 ? 1 : -1;
            _meanPace = sign * fastestRate * random.NextUniform(LeastPaceShare, 1) / (1 + PaceVariation);
            _paceFrequency = Math.Tau * fastestRate / random.NextUniform(ShortestCycle, LongestCycle);
            _pacePhase = random.NextUniform(0, Math.Tau);
        }

        public double At(int capture)
        {
            if (_meanPace == 0)
            {
                return _start;
            }

            double lead = (Math.Sin((_paceFrequency * capture) + _pacePhase) - Math.Sin(_pacePhase)) / _paceFrequency;
            double distance = _meanPace * (capture + (PaceVariation * lead));
            double phase = Math.Asin(Math.Clamp((_start - _middle) / _reach, -1, 1));
            return _goesRound ? _start + distance : _middle + (_reach * Math.Sin(phase + (distance / _reach)));
        }
    }
}
