namespace MimoVae.Inference;

/// <summary>Looks for a better basin than the best so far, by descending from starts that move, split, add or drop a user.</summary>
internal sealed class Search<T>(EstimatorPlan plan, Descent<T> descent, ResidualScan<T> scan, Hypothesis best)
    where T : unmanaged, ILanes<T>
{
    /// <summary>A split puts the two halves this many beams to either side.</summary>
    private const double SplitInBeams = 0.2;

    /// <summary>A move takes away one of this many weakest users.</summary>
    private const int MostCandidates = 3;

    /// <summary>Bounds the time of one capture. Only dozens of users that do not fit come near it.</summary>
    private const int MostDescents = 500;

    private readonly Hypothesis _origin = new(plan.Users.Maximum), _start = new(plan.Users.Maximum), _trial = new(plan.Users.Maximum);
    private readonly double[] _strengths = new double[plan.Users.Maximum];
    private readonly int[] _byStrength = new int[plan.Users.Maximum];
    private int _descents;

    /// <summary>Starts on a new capture.</summary>
    public void Reset() => _descents = 0;

    /// <summary>Successive cancellation: each user goes to the strongest beam of what the earlier ones leave.</summary>
    public void Cancel(Hypothesis hypothesis, int users)
    {
        hypothesis.Users = 0;
        hypothesis.Model = GainModel.Independent;
        while (hypothesis.Users < users)
        {
            descent.Evaluate(hypothesis);
            scan.Compute();
            (double ux, double uy) = scan.Peak();
            hypothesis.Add(ux, uy);
        }

        hypothesis.Normalise(plan.Grid.Sector, plan.Grid.Array.IsPlanar);
    }

    /// <summary>
    /// A looser model lets a spare user fade and sit on the best of all the noise's peaks. That choice is charged for, so that
    /// the user stays in a beam that holds signal, where it most likely is.
    /// </summary>
    public void ChargeIdleUsers(Hypothesis hypothesis)
    {
        if (hypothesis.Model == plan.UsualModel)
        {
            return;
        }

        LeastSquaresCheck check = descent.LeastSquares;
        check.Compute();
        for (int k = 0; k < hypothesis.Users; k++)
        {
            hypothesis.Loss += check.IsIsolated(k) ? Math.Clamp(plan.DetectionThreshold + 3 - check.EvidenceFor(k), 0, plan.DetectionThreshold - 2) : 0;
        }
    }

    /// <summary>One round of moves from the best, likeliest first. It needs the checks at the best, and returns at the first move that wins.</summary>
    public bool TryMoves()
    {
        _origin.CopyFrom(best);
        int users = _origin.Users, candidates = Math.Min(users, MostCandidates);
        (double ux, double uy) = scan.Peak();
        bool leftOver = scan.EvidenceInSector > plan.DetectionThreshold - 4, canGrow = users < plan.Users.Maximum;
        for (int k = 0; k < users; k++)
        {
            (_byStrength[k], _strengths[k]) = (k, descent.LeastSquares.Strength[k]);
        }

        _strengths.AsSpan(0, users).Sort(_byStrength.AsSpan(0, users));
        if ((leftOver && canGrow && TryMove(-1, ux, uy)) || (users > plan.Users.Minimum && TryDrop(_byStrength[0])))
        {
            return true;
        }

        for (int i = 0; i < candidates; i++)
        {
            if (((leftOver || i == 0) && TryMove(_byStrength[i], ux, uy)) || TrySplits(_byStrength[i]))
            {
                return true;
            }
        }

        if (users >= 3 && (TryGather() || TryInserts(_byStrength[0])))
        {
            return true;
        }

        if (leftOver)
        {
            Cancel(_start, users);
            if (TryStart() || (canGrow && TrySplits(-1)))
            {
                return true;
            }
        }

        return false;
    }

    private bool TryDrop(int user)
    {
        _start.CopyFrom(_origin);
        _start.Remove(user);
        return TryStart();
    }

    /// <summary>Puts a user, or for −1 a new one, at a direction.</summary>
    private bool TryMove(int user, double ux, double uy)
    {
        _start.CopyFrom(_origin);
        Place(user, ux, uy);

        // A source that the prior left over may be far weaker than the prior allows.
        return TryStart() | (_origin.Model == GainModel.Prior && Descend(_start, GainModel.Independent));
    }

    /// <summary>Pairs a user, or for −1 a new one, with each of the others in turn, the strongest first.</summary>
    private bool TrySplits(int user)
    {
        for (int i = _origin.Users - 1; i >= 0; i--)
        {
            for (int axis = 0, split = _byStrength[i]; axis < plan.Grid.Axes && split != user; axis++)
            {
                (double x, double y) = axis == 0 ? (SplitInBeams * plan.Grid.X.Beam, 0.0) : (0.0, SplitInBeams * plan.Grid.Y.Beam);
                _start.CopyFrom(_origin);
                _start.Ux[split] -= x;
                _start.Uy[split] -= y;
                Place(user, _origin.Ux[split] + x, _origin.Uy[split] + y);
                if (TryStart())
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>Puts the two weakest users to either side of the strongest, where three coherent users look like one.</summary>
    private bool TryGather()
    {
        int strongest = _byStrength[_origin.Users - 1];
        _start.CopyFrom(_origin);
        Place(_byStrength[0], _origin.Ux[strongest] - (1.5 * SplitInBeams * plan.Grid.X.Beam), _origin.Uy[strongest]);
        Place(_byStrength[1], _origin.Ux[strongest] + (1.5 * SplitInBeams * plan.Grid.X.Beam), _origin.Uy[strongest]);
        return TryStart();
    }

    /// <summary>Puts a user between each close pair, where three coherent users look like two.</summary>
    private bool TryInserts(int user)
    {
        for (int i = 0; i < _origin.Users; i++)
        {
            for (int j = 0; j < i && i != user; j++)
            {
                if (j == user || _origin.Distance(i, _origin, j, plan.Grid) > 1)
                {
                    continue;
                }

                (double x, double y) = ((_origin.Ux[i] - _origin.Ux[j]) / 2, (_origin.Uy[i] - _origin.Uy[j]) / 2);
                _start.CopyFrom(_origin);
                Place(user, _origin.Ux[j] + x, _origin.Uy[j] + y);
                Place(i, _origin.Ux[i] + (x / 4), _origin.Uy[i] + (y / 4));
                Place(j, _origin.Ux[j] - (x / 4), _origin.Uy[j] - (y / 4));
                if (TryStart())
                {
                    return true;
                }
            }
        }

        return false;
    }

    private void Place(int user, double ux, double uy)
    {
        user = user < 0 ? _start.Users++ : user;
        (_start.Ux[user], _start.Uy[user]) = (ux, uy);
    }

    private bool TryStart() => Descend(_start, plan.UsualModel) | (_origin.Model != plan.UsualModel && Descend(_start, _origin.Model));

    /// <summary>Descends from a start, and keeps the result if it is clearly the best so far.</summary>
    public bool Descend(Hypothesis start, GainModel model)
    {
        if (++_descents > MostDescents)
        {
            return false;
        }

        _trial.CopyFrom(start);
        _trial.Model = _trial.Users == 0 ? plan.UsualModel : model;
        descent.Run(_trial, best);
        ChargeIdleUsers(_trial);
        bool wins = _trial.Loss < best.Loss - 0.2 - descent.LossRounding;
        if (wins)
        {
            best.CopyFrom(_trial);
        }

        return wins;
    }
}
