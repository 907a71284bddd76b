namespace MimoVae.Channels;

/// <summary>Says where a scenario's moving users are, capture by capture.</summary>
internal sealed class Motion
{
    /// <summary>A user who comes and goes stays, and stays away, for between these numbers of captures.</summary>
    private const int ShortestSpell = 100;
    private const int LongestSpell = 300;

    /// <summary>
    /// Sets the paths' random stream apart from the captures', so that one seed gives the same paths at every size.
    /// </summary>
    private const int SeedMask = 0x2545_F491;

    private readonly Scenario _scenario;
    private readonly SeededRandom _random;

    /// <summary>One for each user that there can be at a time.</summary>
    private readonly Spell[] _spells;
    private int _nextIdentity;
    private int _capture;

    public Motion(Scenario scenario)
    {
        _scenario = scenario;
        _random = new SeededRandom(scenario.Seed ^ SeedMask);
        _spells = [.. Enumerable.Range(0, scenario.Users.Maximum).Select(FirstSpell)];
    }

    /// <summary>The users of the next capture, in the order in which estimates list them.</summary>
    public MovingUser[] Next()
    {
        List<MovingUser> users = [];
        for (int slot = 0; slot < _spells.Length; slot++)
        {
            if (_capture == _spells[slot].End)
            {
                _spells[slot] = _spells[slot].Path is null ? Visit(DrawEnd(), start: null) : Absence();
            }

            if (_spells[slot].Path?.Invoke(_capture) is { } direction)
            {
                users.Add(new MovingUser(_spells[slot].Identity, direction));
            }
        }

        _scenario.CheckDirections([.. users.Select(user => user.Direction)]);
        _capture++;
        return [.. users.OrderBy(user => user.Direction.Order)];
    }

    private Spell FirstSpell(int slot)
    {
        if (_scenario.Trajectories is { } given)
        {
            return new Spell(Identity: slot, given[slot], End: long.MaxValue);
        }

        if (slot < _scenario.Users.Minimum)
        {
            return Visit(long.MaxValue, _scenario.Directions?[slot]);
        }

        return _random.NextIndex(2) == 0 ? Visit(DrawEnd(), start: null) : Absence();
    }

    private Spell Visit(long end, Direction? start)
    {
        var path = new RandomPath(_scenario, _random, start);
        int first = _capture;
        return new Spell(_nextIdentity++, capture => path.At(capture - first), end);
    }

    private Spell Absence() => new(Identity: 0, Path: null, DrawEnd());

    private long DrawEnd() => (long)_capture + ShortestSpell + _random.NextIndex(LongestSpell - ShortestSpell + 1);

    /// <summary>A stretch of captures in which a slot holds one user, or none.</summary>
    /// <param name="Identity">The user's identity.</param>
    /// <param name="Path">The user's direction at a capture's number; null if the slot is empty.</param>
    /// <param name="End">The number of the first capture after the stretch.</param>
    private sealed record Spell(int Identity, Func<int, Direction?>? Path, long End);
}
