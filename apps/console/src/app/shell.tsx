import type { ComponentType } from 'react';
import { AccountsPage } from '../accounts/accounts-page';
import { setToken } from '../api/token';
import { CostsPage } from '../costs/costs-page';
import { MonthEndPage } from '../month-end/month-end-page';
import { OperationsPage } from '../operations/operations-page';
import { PricesPage } from '../prices/prices-page';
import { CrashBoundary, Empty } from '../ui/states';
import { useIdentity } from '../session/identity';
import { Link, useLocation } from '../session/location';
import logo from './logo.svg';
import { pagesFor, type PagePath } from './pages';
import { chooseTheme, useTheme } from '../session/theme';

const CONTENTS: Record<PagePath, ComponentType> = {
  '': CostsPage,
  accounts: AccountsPage,
  'month-end': MonthEndPage,
  prices: PricesPage,
  operations: OperationsPage,
};

function signOut(): void {
  setToken(null);
  sessionStorage.clear();
}

export function Shell({ canSignOut }: { canSignOut: boolean }) {
  const identity = useIdentity();
  const { user_name, project_name, project_id } = identity;
  const otherTheme = useTheme() === 'dark' ? 'light' : 'dark';
  const { pages, page } = pagesFor(identity, useLocation());
  const Content = page && CONTENTS[page.path];
  return (
    <>
      <title>{page ? `${page.title} · Margay` : 'Margay'}</title>
      <a className="skip" href="#content">
        Skip to the content
      </a>
      <header className="top">
        <span className="brand">
          <img src={logo} alt="" width={26} height={26} /> Margay
        </span>
        <nav aria-label="Pages">
          {pages.map((each) => (
            <Link key={each.path} href={`./${each.path}`} aria-current={each === page ? 'page' : undefined}>
              {each.title}
            </Link>
          ))}
          <a href="../docs/">API</a>
        </nav>
        <div className="row account">
          {canSignOut && (
            <span className="muted">
              {[user_name, project_name ?? project_id].filter(Boolean).join(' · ')}
            </span>
          )}
          <button className="quiet" onClick={() => chooseTheme(otherTheme)}>
            {otherTheme === 'dark' ? 'Dark' : 'Light'} theme
          </button>
          {canSignOut && (
            <button className="quiet" onClick={signOut}>
              Sign out
            </button>
          )}
        </div>
      </header>
      <main id="content" className="page" tabIndex={-1}>
        <CrashBoundary key={page?.path}>
          {Content ? (
            <Content />
          ) : (
            <div className="card">
              <h1>Not available</h1>
              <Empty>
                Your roles do not allow this page.
                {project_id === null && ' You are signed in without a project: sign in again and name one.'}
              </Empty>
            </div>
          )}
        </CrashBoundary>
      </main>
    </>
  );
}
