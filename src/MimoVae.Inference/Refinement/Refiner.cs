using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// Turns a start into the answer. The usual path is one descent and one check. If the check finds a source left over, a user
/// that explains little, or gains that contradict the prior, a search tries other basins and keeps the best penalised ELBO.
/// </summary>
internal sealed class Refiner<T>(EstimatorPlan plan, Descent<T> descent, ResidualScan<T> scan)
    where T : unmanaged, ILanes<T>
{
    /// <summary>A split puts the two halves this many beams to either side.</summary>
    private const double SplitInBeams = 0.2;

    /// <summary>With more users than this, a move takes away only one of this many weakest.</summary>
    private const int MostCandidates = 3;

    private readonly Hypothesis _origin = new(plan.Users.Maximum), _start = new(plan.Users.Maximum), _trial = new(plan.Users.Maximum);
    private readonly double[] _strengths = new double[plan.Users.Maximum];
    private readonly int[] _byStrength = new int[plan.Users.Maximum];

    /// <summary>The start on entry to <see cref="Refine"/>, and the answer after it.</summary>
    public Hypothesis Best { get; } = new(plan.Users.Maximum);

    /// <summary>Whether the last capture needed more than one descent.</summary>
    public bool Searched { get; private set; }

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

    /// <summary>Refines <see cref="Best"/>, and leaves the descent's state at it.</summary>
    public FitStatus Refine()
    {
        Best.Model = plan.UsualModel;
        _origin.CopyFrom(Best);
        descent.Run(Best);
        Check();
        bool contradicted = IsContradicted();
        Searched = contradicted || IsSuspect();
        if (Searched)
        {
            if (contradicted)
            {
                Loosen(_origin);
            }

            for (int round = 0; round < (2 * plan.Users.Maximum) + 2 && (IsSuspect() || Best.Model != plan.UsualModel) && Search(); round++)
            {
                Settle();
                if (IsContradicted())
                {
                    _origin.CopyFrom(Best);
                    Loosen(_origin);
                }
            }
        }

        return Status();
    }

    /// <summary>Fits the gains and checks the fit at <see cref="Best"/>, without moving it.</summary>
    public FitStatus Accept()
    {
        Best.Model = plan.UsualModel;
        descent.Evaluate(Best);
        Best.Model = ChooseModel(Best.Model, Best.Loss);
        descent.Linearise(Best.Model);
        Check();
        return Status();
    }

    private void Check()
    {
        descent.LeastSquares.Compute();
        scan.Compute();
    }

    /// <summary>Brings the descent's state and the checks back to <see cref="Best"/>.</summary>
    private void Settle()
    {
        descent.Run(Best);
        Check();
    }

    private bool IsContradicted() => Best.Users > 0 && Best.Model != GainModel.Free
        && descent.LeastSquares.LeastLoss + plan.Penalty(GainModel.Free, Best.Users) + descent.LossRounding < Best.Loss;

    private bool IsSuspect() => scan.EvidenceInSector > plan.DetectionThreshold - 2
        || (Best.Users > 0 && descent.LeastSquares.EvidenceFor(descent.LeastSquares.Weakest) < plan.DetectionThreshold + 3);

    private FitStatus Status()
    {
        // A user beside another can be real and still add little of its own, so less is asked of it.
        LeastSquaresCheck check = descent.LeastSquares;
        bool useless = Best.Users > 0 && check.EvidenceFor(check.Weakest) < (check.IsIsolated(check.Weakest) ? plan.DetectionThreshold - 2 : 3);
        double threshold = plan.DetectionThreshold + 2;
        return useless || scan.EvidenceAnywhere > threshold || scan.EvidenceOfFaultyElement() > threshold ? FitStatus.PoorFit : FitStatus.Fits;
    }

    /// <summary>The best of a model, whose loss is known, and the looser ones at the present projection. Leaves the posterior at it.</summary>
    private GainModel ChooseModel(GainModel model, double loss)
    {
        GainModel best = model;
        for (GainModel looser = model + 1; looser <= GainModel.Free; looser++)
        {
            double looserLoss = descent.Gains.Fit(looser, warm: false);
            (best, loss) = looserLoss < loss ? (looser, looserLoss) : (best, loss);
        }

        descent.Gains.Fit(best, warm: false);
        return best;
    }

    /// <summary>Tries the looser gain models from a start, since the prior may have dragged the users away from it.</summary>
    private void Loosen(Hypothesis start)
    {
        for (GainModel model = plan.UsualModel + 1; model <= GainModel.Free; model++)
        {
            Descend(start, model);
        }

        if (Best.Model != plan.UsualModel)
        {
            Descend(Best, plan.UsualModel);
        }

        Settle();
    }

    /// <summary>One round of moves from <see cref="Best"/>, likeliest first. Returns at the first that wins; otherwise restores the state.</summary>
    private bool Search()
    {
        _origin.CopyFrom(Best);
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

        if (leftOver)
        {
            Cancel(_start, users);
            if (TryStart() || (canGrow && TrySplits(-1)))
            {
                return true;
            }
        }

        Settle();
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
        return TryStart();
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

    private void Place(int user, double ux, double uy)
    {
        user = user < 0 ? _start.Users++ : user;
        (_start.Ux[user], _start.Uy[user]) = (ux, uy);
    }

    private bool TryStart() => Descend(_start, plan.UsualModel) | (_origin.Model != plan.UsualModel && Descend(_start, _origin.Model));

    /// <summary>Descends from a start, and keeps the result if it is clearly the best so far.</summary>
    private bool Descend(Hypothesis start, GainModel model)
    {
        _trial.CopyFrom(start);
        _trial.Model = _trial.Users == 0 ? plan.UsualModel : model;
        descent.Run(_trial, Best);
        bool wins = _trial.Loss < Best.Loss - 0.2 - descent.LossRounding;
        if (wins)
        {
            Best.CopyFrom(_trial);
        }

        return wins;
    }
}
