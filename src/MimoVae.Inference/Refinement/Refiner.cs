using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>
/// Turns a start into the answer. The usual path is one descent and one check. If the check finds a source left over, a user
/// that explains little, or gains that contradict the prior, a search tries other basins and keeps the best penalised ELBO.
/// </summary>
internal sealed class Refiner<T>(EstimatorPlan plan, Descent<T> descent, ResidualScan<T> scan, Hypothesis best)
    where T : unmanaged, ILanes<T>
{
    /// <summary>Three users within this many beams have several optima that all pass the other checks.</summary>
    private const double ClusterInBeams = 1.5;

    private readonly Hypothesis _origin = new(plan.Users.Maximum);

    public Search<T> Search { get; } = new(plan, descent, scan, best);

    /// <summary>The start on entry to <see cref="Refine"/>, and the answer after it.</summary>
    public Hypothesis Best => best;

    /// <summary>Whether the last capture needed more than one descent.</summary>
    public bool Searched { get; private set; }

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
            Search.Reset();
            if (contradicted)
            {
                Loosen(_origin);
            }

            for (int round = 0; round < (2 * plan.Users.Maximum) + 2 && (IsSuspect() || Best.Model != plan.UsualModel); round++)
            {
                bool improved = Search.TryMoves();
                Settle();
                if (!improved)
                {
                    break;
                }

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
        Search.ChargeIdleUsers(Best);
        Check();
    }

    private bool IsContradicted() => Best.Users > 0 && Best.Model != GainModel.Free
        && descent.LeastSquares.LeastLoss + plan.Penalty(GainModel.Free, Best.Users) + descent.LossRounding < Best.Loss;

    private bool IsSuspect() => scan.EvidenceInSector > plan.DetectionThreshold - 2 || Best.HasCluster(plan.Grid, ClusterInBeams)
        || (Best.Users > 0 && descent.LeastSquares.EvidenceFor(descent.LeastSquares.Weakest) < plan.DetectionThreshold + 3);

    private FitStatus Status()
    {
        // A user beside another can be real and still add little of its own, so less is asked of it.
        LeastSquaresCheck check = descent.LeastSquares;
        bool useless = Best.Users > 0 && check.EvidenceFor(check.Weakest) < (check.IsIsolated(check.Weakest) ? plan.DetectionThreshold - 2 : 3);
        double threshold = plan.DetectionThreshold + 2;
        return useless || !double.IsFinite(Best.Loss) || scan.EvidenceAnywhere > threshold || scan.EvidenceOfFaultyElement() > threshold ? FitStatus.PoorFit : FitStatus.Fits;
    }

    /// <summary>The best of a model, whose loss is known, and the looser ones at the present projection. Leaves the posterior at it.</summary>
    private GainModel ChooseModel(GainModel model, double loss)
    {
        GainModel chosen = model;
        for (GainModel looser = model + 1; looser <= GainModel.Free; looser++)
        {
            double looserLoss = descent.Gains.Fit(looser, warm: false);
            (chosen, loss) = looserLoss < loss ? (looser, looserLoss) : (chosen, loss);
        }

        descent.Gains.Fit(chosen, warm: false);
        return chosen;
    }

    /// <summary>Tries the looser gain models from a start, since the prior may have dragged the users away from it.</summary>
    private void Loosen(Hypothesis start)
    {
        for (GainModel model = plan.UsualModel + 1; model <= GainModel.Free; model++)
        {
            Search.Descend(start, model);
        }

        if (Best.Model != plan.UsualModel)
        {
            Search.Descend(Best, plan.UsualModel);
        }

        Settle();
    }
}
