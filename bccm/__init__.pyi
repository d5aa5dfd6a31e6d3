from .detection.algorithms import run_algorithm as run_algorithm
from .detection.search import detect as detect
from .errors import InputError as InputError
from .errors import InputWarning as InputWarning
from .estimation.fitted import FittedBCCM as FittedBCCM
from .estimation.fitting import compare as compare
from .estimation.fitting import fit as fit
from .estimation.fitting import sbm_densities as sbm_densities
from .estimation.loading import load_model as load_model
from .graph import Multigraph as Multigraph
from .inference.goodness import gof_test as gof_test
from .inference.intervals import confidence_intervals as confidence_intervals
from .inference.intervals import cross_ratios as cross_ratios
from .inference.links import link_significance as link_significance
from .inference.nested import lr_test as lr_test
from .io.inputs import as_graph as as_graph
from .io.labels import read_labels as read_labels
from .io.reading import read_graph as read_graph
from .io.writing import write_graph as write_graph
from .io.writing import write_labels as write_labels
from .model import BCCM as BCCM
from .plotting.blocks import plot_omega as plot_omega
from .plotting.networks import plot_network as plot_network

__version__: str
__all__: list[str]
from .detection.certainty import certainty as certainty
from .detection.certainty import membership as membership
from .detection.levels import hierarchy as hierarchy
from .errors import FitWarning as FitWarning
from .inference.checking import check as check
from .inference.links import backbone as backbone
from .inference.permutation import permutation_test as permutation_test
from .plotting.checks import plot_check as plot_check
